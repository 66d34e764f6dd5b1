#include "linalg/lapack.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <algorithm>
#include <condition_variable>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <mutex>

#include "linalg/cores.hpp"

// The makers of SciPy's OpenBLAS put this before every symbol.
#ifndef STIEFEL_BLAS_PREFIX
#define STIEFEL_BLAS_PREFIX ""
#endif

namespace stiefel::detail {
namespace {

/// A function of whichever BLAS the program has loaded, or null.
template <typename Function>
Function* loaded_function(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
}

/// How the threads of this BLAS are set: for the whole process, for the calling thread, or not at
/// all.
struct BlasBuild {
  int most_callers = std::numeric_limits<int>::max();  ///< at one time
  int (*process_threads)() = nullptr;
  void (*set_process_threads)(int) = nullptr;
  int (*callers_threads)() = nullptr;
  int (*exchange_callers_threads)(int) = nullptr;
  bool is_threaded_by_default = true;
};

auto* const omp_threads = openmp_function<int()>("omp_get_max_threads");
auto* const set_omp_threads = openmp_function<void(int)>("omp_set_num_threads");
auto* const blis_threads = loaded_function<std::int64_t()>("bli_thread_get_num_threads");
auto* const set_blis_threads = loaded_function<void(std::int64_t)>("bli_thread_set_num_threads");

int exchange_omp_threads(int count) {
  const int before = omp_threads();
  set_omp_threads(count);
  return before;
}

/// OpenBLAS has max(50, 2·MAX_THREADS) buffers, and its own threads may hold half of them. Older
/// versions end the program when they run out.
int openblas_callers() {
  constexpr long kHalfTheFewestBuffers = 25;
  auto* const config = loaded_function<char*()>(STIEFEL_BLAS_PREFIX "openblas_get_config");
  const char* const limit = config == nullptr ? nullptr : std::strstr(config(), "MAX_THREADS=");
  const long compiled =
      limit == nullptr ? 0 : std::strtol(std::strchr(limit, '=') + 1, nullptr, 10);
  return static_cast<int>(std::max(kHalfTheFewestBuffers, compiled));
}

BlasBuild loaded_blas() {
  const bool has_omp = omp_threads != nullptr && set_omp_threads != nullptr;
  // FlexiBLAS also answers to the names of OpenBLAS and BLIS, so it is looked for first. Its
  // backend may count threads for the process or for each caller, so both counts are set.
  if (auto* const threads = loaded_function<int()>("flexiblas_get_num_threads")) {
    constexpr int kUsualOpenBlasLimit = 64;  // FlexiBLAS does not pass on that of its backend.
    return {.most_callers = kUsualOpenBlasLimit,
            .process_threads = threads,
            .set_process_threads = loaded_function<void(int)>("flexiblas_set_num_threads"),
            .exchange_callers_threads = has_omp ? exchange_omp_threads : nullptr,
            .is_threaded_by_default = threads() > 1};
  }
  enum : int { kSerial, kPthreads, kOpenMp };  // the answers of openblas_get_parallel
  auto* const parallel = loaded_function<int()>(STIEFEL_BLAS_PREFIX "openblas_get_parallel");
  if (parallel != nullptr && parallel() == kSerial) {
    return {.most_callers = 1};
  }
  if (parallel != nullptr && parallel() == kPthreads) {
    return {
        .most_callers = openblas_callers(),
        .process_threads = loaded_function<int()>(STIEFEL_BLAS_PREFIX "openblas_get_num_threads"),
        .set_process_threads =
            loaded_function<void(int)>(STIEFEL_BLAS_PREFIX "openblas_set_num_threads")};
  }
  if (parallel != nullptr && has_omp) {
    return {.most_callers = openblas_callers(),
            .callers_threads = omp_threads,
            .exchange_callers_threads = exchange_omp_threads};
  }
  if (blis_threads != nullptr && set_blis_threads != nullptr) {
    return {.process_threads = [] { return static_cast<int>(blis_threads()); },
            .set_process_threads = [](int count) { set_blis_threads(count); },
            .is_threaded_by_default = false};
  }
  return {.callers_threads = loaded_function<int()>("MKL_Get_Max_Threads"),
          .exchange_callers_threads = loaded_function<int(int)>("MKL_Set_Num_Threads_Local")};
}

std::mutex blas_entry;  // held across a fork
std::mutex blas_state;  // for the two numbers below
std::condition_variable blas_caller_left;
int blas_callers = 0;
int threads_before_callers = 0;

/// The BLAS has locks of its own, which the child of a fork must not find taken.
void wait_for_blas_callers() {
  blas_entry.lock();
  std::unique_lock lock(blas_state);
  blas_caller_left.wait(lock, [] { return blas_callers == 0; });
}

const BlasBuild blas_build = []() noexcept {
  const auto reopen = [] { blas_entry.unlock(); };
  pthread_atfork(wait_for_blas_callers, reopen, reopen);
  return loaded_blas();
}();

}  // namespace

BlasCallGuard::BlasCallGuard() {
  if (blas_build.exchange_callers_threads != nullptr) {
    callers_threads_ = blas_build.exchange_callers_threads(1);
  }
  const std::lock_guard entry(blas_entry);
  std::unique_lock lock(blas_state);
  blas_caller_left.wait(lock, [] { return blas_callers < blas_build.most_callers; });
  if (blas_callers++ == 0 && blas_build.process_threads != nullptr &&
      (threads_before_callers = blas_build.process_threads()) > 1) {
    blas_build.set_process_threads(1);
  }
}

BlasCallGuard::~BlasCallGuard() {
  {
    const std::lock_guard lock(blas_state);
    if (--blas_callers == 0 && threads_before_callers > 1) {
      blas_build.set_process_threads(threads_before_callers);
    }
    blas_caller_left.notify_one();  // Only the holder of blas_entry can be waiting.
  }
  if (blas_build.exchange_callers_threads != nullptr) {
    blas_build.exchange_callers_threads(callers_threads_);
  }
}

std::optional<int> blas_thread_limit() {
  if (blas_build.callers_threads != nullptr) {
    return blas_build.callers_threads();
  }
  if (blas_build.process_threads == nullptr || !blas_build.is_threaded_by_default) {
    return std::nullopt;
  }
  const std::lock_guard entry(blas_entry);
  const std::lock_guard lock(blas_state);
  return blas_callers > 0 ? threads_before_callers : blas_build.process_threads();
}

}  // namespace stiefel::detail
