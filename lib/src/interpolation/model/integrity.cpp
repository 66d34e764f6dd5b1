#include "interpolation/core/checksum.hpp"
#include "interpolation/model/state.hpp"
#include "linalg/tall.hpp"

namespace stiefel::detail {
namespace {

/// Bytes past ASCII are left out: they occur only in warnings, where JSON may have to replace them.
std::string settings_checksum(const ModelState& state) {
  std::uint64_t sum = 1;
  for (const auto& [name, text] : state.settings) {
    if (name == "checksum") {
      continue;
    }
    for (const std::string* part : {&name, &text}) {
      for (const unsigned char byte : *part) {
        sum = byte < 128 ? checksum_with(sum, byte) : sum;
      }
      sum = checksum_with(sum, 0);
    }
  }
  return std::to_string(sum);
}

}  // namespace

void add_checksums(ModelState& state) {
  for (const auto& [name, array] : state.arrays) {
    state.settings["checksum_" + name] = std::to_string(checksum_of(*array));
  }
  state.settings["checksum"] = settings_checksum(state);
}

void require_checksums(const ModelState& state) {
  const auto require = [&](const std::string& name, const std::string& sum,
                           const std::string& part) {
    const auto stored = state.settings.find(name);
    if (stored == state.settings.end() || stored->second != sum) {
      throw InvalidArgument("the model is damaged: the checksum of " + part +
                            " is not the one that was saved");
    }
  };
  require("checksum", settings_checksum(state), "its settings");
  for (const auto& [name, array] : state.arrays) {
    require("checksum_" + name, array ? std::to_string(checksum_of(*array)) : "", "'" + name + "'");
  }
  for (const auto& entry : state.settings) {
    if (const std::string_view stem = "checksum_";
        entry.first.starts_with(stem) && !state.arrays.contains(entry.first.substr(stem.size()))) {
      throw InvalidArgument("the model is damaged: '" + entry.first.substr(stem.size()) +
                            "' is missing");
    }
  }
}

void require_whole_frame(const CommonFrame& frame) {
  constexpr double kUnitLength = 1e-10;
  Index units = 0;
  for (const auto& block : frame.blocks()) {
    units += ((block->colwise().squaredNorm().array() - 1.0).abs() < kUnitLength).count();
  }
  // Under a mass matrix, or in one rank's rows, the columns have other lengths.
  if (2 * units < frame.rank()) {
    return;
  }
  const Matrix probe = probe_vectors(frame.rank(), 1);
  if ((frame.reduce_vectors(frame.expand(probe)) - probe).norm() > kUnitLength * probe.norm()) {
    throw InvalidArgument(
        "the model is damaged: its frame is not orthonormal. If it holds one rank's rows, load it "
        "with the sum over ranks");
  }
}

}  // namespace stiefel::detail
