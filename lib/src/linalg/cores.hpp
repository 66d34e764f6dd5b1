#pragma once

#include <optional>
#include <string>

namespace stiefel::detail {

/// The cores' worth of time, rounded up, that the control groups allow a process. `membership` is a
/// file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup.
std::optional<int> cores_of_quota(const std::string& membership, const std::string& mount);

/// A symbol of whichever OpenMP the program has loaded, or null.
void* openmp_symbol(const char* name);

template <typename Function>
Function* openmp_function(const char* name) {
  return reinterpret_cast<Function*>(openmp_symbol(name));
}

}  // namespace stiefel::detail
