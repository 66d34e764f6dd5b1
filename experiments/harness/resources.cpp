#include "harness/resources.hpp"

#include <stdexcept>

namespace stiefel::harness {

std::filesystem::path shipped_folder() {
  const auto programs = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::filesystem::path installed = programs / STIEFEL_SHIPPED_FROM_PROGRAMS;
  const std::filesystem::path built = programs / "../share/stiefel";
  return (std::filesystem::exists(built / "plots") ? built : installed).lexically_normal();
}

std::filesystem::path shipped_path(const std::filesystem::path& name) {
  std::filesystem::path path = shipped_folder() / name;
  if (!std::filesystem::exists(path)) {
    throw std::runtime_error("'" + path.string() + "' is missing; build or install stiefel again");
  }
  return path;
}

}  // namespace stiefel::harness
