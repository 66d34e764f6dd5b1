#include "tools/report/figure_sizes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "harness/errors.hpp"
#include "harness/text.hpp"

namespace stiefel::report {
namespace {

constexpr const char* kFigureSizeKey = "figure-size";
constexpr double kMinWidth = 3.0;
constexpr double kMinHeight = 1.0;
constexpr double kMaxInches = 40.0;

double parse_inches(std::string_view text, const std::string& whole, double least) {
  const std::optional<double> inches = harness::parse_number(text);
  if (!inches || !(*inches >= least && *inches <= kMaxInches)) {
    throw harness::UsageError(
        fmt::format("--{}: '{}' is no size; give a width of {} to {} inches, as in 6.5, 6.5x4 or "
                    "figure-2=6.5x4",
                    kFigureSizeKey, whole, kMinWidth, kMaxInches));
  }
  return *inches;
}

}  // namespace

harness::Key figure_size_key() {
  return harness::text_key(
             kFigureSizeKey, "",
             "WIDTH or WIDTHxHEIGHT in inches, of every figure or, after NAME=, of that one")
      .list()
      .unrecorded();
}

FigureSizes::FigureSizes(const harness::Config& options) {
  for (const std::string& text : options.texts(kFigureSizeKey)) {
    const std::size_t equals = text.find('=');
    const bool is_named = equals != std::string::npos;
    const std::string_view size = std::string_view(text).substr(is_named ? equals + 1 : 0);
    const std::size_t cross = size.find_first_of("xX");
    sizes_[is_named ? text.substr(0, equals) : ""] = {
        parse_inches(size.substr(0, cross), text, kMinWidth),
        cross == std::string::npos ? 0.0 : parse_inches(size.substr(cross + 1), text, kMinHeight)};
  }
}

void FigureSizes::require_among(const std::vector<std::string>& names) const {
  for (const auto& [name, size] : sizes_) {
    if (!name.empty() && std::ranges::count(names, name) == 0) {
      throw harness::UsageError(fmt::format("--{}: there is no figure '{}'; the figures are {}",
                                            kFigureSizeKey, name, harness::join(names, ", ")));
    }
  }
}

harness::Drawing FigureSizes::draw(harness::Figure figure, const harness::Tables& data) const {
  const auto found = sizes_.find(sizes_.contains(figure.name) ? figure.name : "");
  if (found != sizes_.end()) {
    std::tie(figure.width, figure.height) = found->second;
  }
  if (const double least = figure.height > 0.0 ? measure(figure, data).least : 0.0;
      least > figure.height) {
    throw harness::UsageError(fmt::format(
        "--{0}: {1} does not fit in {2}x{3} inches; give it a height of at least {4:.1f}, or a "
        "width alone, as in {1}={2}",
        kFigureSizeKey, figure.name, figure.width, figure.height, std::ceil(10 * least) / 10));
  }
  return harness::draw(figure, data);
}

}  // namespace stiefel::report
