#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "harness/experiment.hpp"
#include "studies/audit/search/parameters.hpp"

namespace stiefel::audit {

/// How much an audit does.
struct Workload {
  Shape large;      ///< the keys n and p
  Index small = 0;  ///< every shape with n up to this is taken as well
  std::size_t samples = 0;
  std::size_t starts = 0;
  int iterations = 0;
  std::uint32_t seed = 0;

  std::vector<Shape> shapes() const;  ///< the small ones, and then the large one

  /// Whether a search by differences is affordable there.
  bool is_small(Shape shape) const { return shape.n <= small; }

  /// The stream for one piece of work. It depends on nothing else, so a new chart or more samples
  /// leave the other rows as they were.
  Random stream(std::string_view work, Shape shape, std::size_t index) const;
};

/// The keys n, p, samples and small with these defaults, and for searches starts and iterations.
std::vector<harness::Key> workload_keys(Shape shape, int samples, bool with_searches);
Workload read_workload(const harness::Config& config);

/// The peak bytes, roughly, of an audit that holds no Lanczos basis.
double sampling_memory(const harness::Config& config, int threads);

}  // namespace stiefel::audit
