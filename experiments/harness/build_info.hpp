#pragma once

#include <string>

namespace stiefel::harness {

struct BuildInfo {
  std::string version = "unknown";
  std::string commit = "unknown";  ///< ends in "-dirty" with uncommitted changes
  std::string compiler = "unknown";
  std::string blas = "unknown";
  std::string product_kernel = "unknown";
  std::string cpu = "unknown";
};

const BuildInfo& build_info();

/// A hash of the ELF notes, and so of the build ID, of each of the product's libraries in this
/// process. Unlike the commit, it tells apart builds from uncommitted changes or from outside git.
std::string code_id();

}  // namespace stiefel::harness
