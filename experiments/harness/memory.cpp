#include "harness/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "harness/errors.hpp"

namespace stiefel::harness {
namespace {

/// Lowers `limit` to that of every control group (version 1 or 2) that holds this process.
double within_control_groups(double limit) {
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::/");
    if (!unified && line.find(":memory:/") == std::string::npos) {
      continue;
    }
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find('/') + 1);;
         group = group.parent_path()) {
      double bytes = 0.0;
      if (std::ifstream(root / group / (unified ? "memory.max" : "memory.limit_in_bytes")) >>
          bytes) {
        limit = std::min(limit, bytes);
      }
      if (!group.has_relative_path()) {
        break;
      }
    }
  }
  return limit;
}

}  // namespace

double memory_limit() {
  static const double machine = within_control_groups(static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                                                      static_cast<double>(sysconf(_SC_PAGESIZE)));
  rlimit space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &space);
  return std::min(machine, static_cast<double>(space.rlim_cur));
}

void require_memory(double bytes, const std::string& what) {
  constexpr double kGibibyte = 1 << 30;
  if (bytes > memory_limit()) {
    throw UsageError(
        fmt::format("{} needs about {:.3g} GiB of memory, but there are only {:.3g} GiB", what,
                    bytes / kGibibyte, memory_limit() / kGibibyte));
  }
}

}  // namespace stiefel::harness
