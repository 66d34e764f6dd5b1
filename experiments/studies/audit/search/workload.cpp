#include "studies/audit/search/workload.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string>

namespace stiefel::audit {

std::vector<Shape> Workload::shapes() const {
  std::vector<Shape> all;
  for (Index n = 2; n <= small; ++n) {
    for (Index p = 1; p <= n; ++p) {
      all.push_back({n, p});
    }
  }
  if (large.n > small) {
    all.push_back(large);
  }
  return all;
}

Random Workload::stream(std::string_view work, Shape shape, std::size_t index) const {
  std::uint64_t hash = 0xcbf29ce484222325U;  // FNV-1a, as std::hash differs between libraries
  for (const char letter : fmt::format("{} {} {} {}", work, shape.n, shape.p, index)) {
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
  }
  return {seed, hash};
}

std::vector<harness::Key> workload_keys(Shape shape, int samples, bool with_searches) {
  using harness::integer_key;
  using std::to_string;
  std::vector<harness::Key> keys = {
      integer_key("n", to_string(shape.n), 1, 1'000'000, "rows of the large shape"),
      integer_key("p", to_string(shape.p), 1, 10'000, "columns of the large shape"),
      integer_key("samples", to_string(samples), 1, 100'000,
                  "random inputs for each quantity and shape"),
      integer_key("small", "4", 2, 10, "every shape with 2 <= n <= this is audited as well")};
  if (with_searches) {
    keys.push_back(integer_key("starts", "4", 0, 100'000,
                               "random starts of each worst-case search; 0 only samples"));
    keys.push_back(integer_key("iterations", "400", 1, 1'000'000,
                               "the most steps of a search from one start"));
  }
  return keys;
}

Workload read_workload(const harness::Config& config) {
  const bool with_searches = std::ranges::count(config.keys(), "starts", &harness::Key::name) > 0;
  return {.large = {config.integer("n"), config.integer("p")},
          .small = config.integer("small"),
          .samples = static_cast<std::size_t>(config.integer("samples")),
          .starts = with_searches ? static_cast<std::size_t>(config.integer("starts")) : 0,
          .iterations = with_searches ? static_cast<int>(config.integer("iterations")) : 0,
          .seed = config.seed()};
}

double sampling_memory(const harness::Config& config, int threads) {
  constexpr double kMatricesPerThread = 200.0;
  constexpr double kTableBytesPerSampleAndShape = 5e4;
  const Workload workload = read_workload(config);
  return 8.0 * kMatricesPerThread * threads *
             static_cast<double>(workload.large.n * workload.large.p) +
         kTableBytesPerSampleAndShape *
             static_cast<double>(workload.samples * workload.shapes().size());
}

}  // namespace stiefel::audit
