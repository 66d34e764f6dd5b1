#pragma once

#include <string>

namespace stiefel::harness {

struct BuildInfo {
  std::string version;
  std::string commit;  ///< ends in "-dirty" with uncommitted changes; "unknown" outside git
  std::string compiler;
  std::string blas;
  std::string product_kernel;
  std::string cpu;
};

const BuildInfo& build_info();

}  // namespace stiefel::harness
