// A libFuzzer target for the parser that the environment variable STIEFEL_FUZZED_PARSER names.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "experiments/harness/fuzz/parsers.hpp"

namespace {

const stiefel::testing::FuzzedParser& chosen_parser() {
  const char* const name = std::getenv("STIEFEL_FUZZED_PARSER");
  for (const stiefel::testing::FuzzedParser& parser : stiefel::testing::kFuzzedParsers) {
    if (name != nullptr && std::string_view(name) == parser.name) {
      return parser;
    }
  }
  throw std::invalid_argument("STIEFEL_FUZZED_PARSER names no parser");
}

}  // namespace

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t limit);

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  stiefel::testing::exercise(chosen_parser(), std::string(data, data + size));
  return 0;
}

/// Starts again from a valid file now and then, so that no corpus needs to be kept.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t limit, unsigned random) {
  if (random % 100 == 0) {
    const std::string_view sample = chosen_parser().sample;
    size = std::min(sample.size(), limit);
    std::copy_n(sample.begin(), size, data);
  }
  return LLVMFuzzerMutate(data, size, limit);
}
