#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>

#include "stiefel/linalg/errors.hpp"

// The Fortran interface of BLAS and LAPACK, declared here so that any implementation will do,
// with or without C headers. The trailing sizes are the hidden lengths of character arguments.
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
void zheev_(const char*, const char*, const int*, double*, const int*, double*, double*, const int*,
            double*, int*, std::size_t, std::size_t);
void dgees_(const char*, const char*, void*, const int*, double*, const int*, int*, double*,
            double*, double*, const int*, double*, const int*, int*, int*, std::size_t,
            std::size_t);
void dgesdd_(const char*, const int*, const int*, double*, const int*, double*, double*, const int*,
             double*, const int*, double*, const int*, int*, int*, std::size_t);
void dgetrf_(const int*, const int*, double*, const int*, int*, int*);
void dgetrs_(const char*, const int*, const int*, const double*, const int*, const int*, double*,
             const int*, int*, std::size_t);
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void dtrsyl_(const char*, const char*, const int*, const int*, const int*, const double*,
             const int*, const double*, const int*, double*, const int*, double*, int*, std::size_t,
             std::size_t);
void dgeqrt_(const int*, const int*, const int*, double*, const int*, double*, const int*, double*,
             int*);
}

namespace stiefel::detail {

/// A size as Fortran takes it: 32 bits, by address, valid until the end of the call.
class LapackInt {
 public:
  explicit LapackInt(std::ptrdiff_t value) : value_(static_cast<int>(value)) {
    if (value > std::numeric_limits<int>::max()) {
      throw InvalidArgument("a size of " + std::to_string(value) + " is too large for LAPACK");
    }
  }
  operator const int*() const { return &value_; }

 private:
  int value_;
};

/// Makes one call safe and repeatable. A threaded BLAS rounds differently for each thread count,
/// and its threads would compete with ours, so it is held to one. The serial OpenBLAS may have no
/// locks, and then hands one buffer to two threads, so its callers take turns. A fork waits for the
/// call.
class BlasCallGuard {
 public:
  BlasCallGuard();
  ~BlasCallGuard();
  BlasCallGuard(const BlasCallGuard&) = delete;
  BlasCallGuard& operator=(const BlasCallGuard&) = delete;

 private:
  int callers_threads_ = 1;
};

/// The threads that the program allows its BLAS; nothing if that has none unless asked.
std::optional<int> blas_thread_limit();

/// The one way to call a routine of BLAS or LAPACK.
template <typename Routine, typename... Arguments>
void call_lapack(Routine routine, const Arguments&... arguments) {
  const BlasCallGuard guard;
  routine(arguments...);
}

}  // namespace stiefel::detail
