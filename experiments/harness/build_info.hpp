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

}  // namespace stiefel::harness
