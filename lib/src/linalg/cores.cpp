#include "linalg/cores.hpp"

#include <dlfcn.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>
#include <vector>

#include "stiefel/linalg/threads.hpp"

namespace stiefel {
namespace {

/// Version 2 has both numbers in one file, and "max" for no limit. Version 1 has two files, and −1.
double quota_in(const std::string& group, bool is_version_2) {
  double quota = 0.0;
  double period = 0.0;
  if (is_version_2) {
    std::ifstream(group + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(group + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(group + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0.0 && period > 0.0 ? std::ceil(quota / period) : HUGE_VAL;
}

#ifdef __linux__
/// Adds the cores of all places, if OpenMP binds its threads. Returns whether it does.
bool add_openmp_places(cpu_set_t& cores) {
  auto* const binds = detail::openmp_function<int()>("omp_get_proc_bind");
  auto* const places = detail::openmp_function<int()>("omp_get_num_places");
  auto* const size_of = detail::openmp_function<int(int)>("omp_get_place_num_procs");
  auto* const cores_of = detail::openmp_function<void(int, int*)>("omp_get_place_proc_ids");
  if (binds == nullptr || places == nullptr || size_of == nullptr || cores_of == nullptr ||
      binds() == 0) {
    return false;
  }
  for (int place = 0; place < places(); ++place) {
    std::vector<int> numbers(size_of(place));
    cores_of(place, numbers.data());
    for (const int number : numbers) {
      CPU_SET(number, &cores);
    }
  }
  return true;
}
#endif

}  // namespace

void* detail::openmp_symbol(const char* name) {
  void* symbol = dlsym(RTLD_DEFAULT, name);
  // FlexiBLAS loads its backend, and so the backend's OpenMP, out of the program's sight.
  for (const char* file : {"libgomp.so.1", "libomp.so", "libiomp5.so"}) {
    if (void* const library = symbol == nullptr ? dlopen(file, RTLD_LAZY | RTLD_NOLOAD) : nullptr) {
      symbol = dlsym(library, name);
    }
  }
  return symbol;
}

void unbind_thread() {
#ifdef __linux__
  if (cpu_set_t cores;
      sched_getaffinity(0, sizeof cores, &cores) == 0 && add_openmp_places(cores)) {
    sched_setaffinity(0, sizeof cores, &cores);
  }
#endif
}

std::optional<int> detail::cores_of_quota(const std::string& membership, const std::string& mount) {
  constexpr double kMostCores = 1e6;
  double least = HUGE_VAL;
  std::ifstream lines(membership);
  for (std::string number, controllers, path; std::getline(lines, number, ':') &&
                                              std::getline(lines, controllers, ':') &&
                                              std::getline(lines, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    // The limit of any group above holds too, and a container sees its own group as the root.
    const std::string root = controllers.empty() ? mount : mount + "/cpu";
    for (std::size_t end = path.size(); end != std::string::npos; end = path.rfind('/')) {
      path.resize(end);
      least = std::min(least, quota_in(root + path, controllers.empty()));
    }
  }
  return least < kMostCores ? std::optional(static_cast<int>(least)) : std::nullopt;
}

int usable_cores() {
  int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
#ifdef __linux__
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    add_openmp_places(allowed);
    cores = CPU_COUNT(&allowed);
  }
#endif
  return std::min(cores,
                  detail::cores_of_quota("/proc/self/cgroup", "/sys/fs/cgroup").value_or(cores));
}

}  // namespace stiefel
