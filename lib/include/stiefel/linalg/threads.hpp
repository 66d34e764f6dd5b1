#pragma once

#include <functional>

#include "stiefel/linalg/matrix.hpp"

// The library works on the calling thread until it is asked for more:
//
//   stiefel::set_thread_count(0);  // from now on, products of tall matrices use every core
//
// Work is cut into pieces by its shape alone, so a result has the same bytes for any thread count.
// OpenBLAS, FlexiBLAS, MKL and BLIS are held to one thread while the library calls them.

namespace stiefel {

/// The cores that the process may run on, within the quota of its control group.
int usable_cores();

/// Under OMP_PROC_BIND, an OpenMP BLAS binds the main thread to one core, and new threads and
/// processes inherit that. This lets the calling thread use all of OpenMP's places again. The
/// library's own threads always do so.
void unbind_thread();

/// How many threads the library may use, the caller's included, in the whole process. 0 stands for
/// usable_cores(). Throws InvalidArgument if the count is negative.
void set_thread_count(int count);

/// Until set_thread_count is called: as many threads as the program allows OpenBLAS or MKL at each
/// moment, and no more than OMP_NUM_THREADS and usable_cores() allow now.
void follow_thread_limits();

/// That number, which is 1 until it is set, and never 0.
int thread_count();

/// Calls body(0), ..., body(count − 1) on up to thread_count() threads, and returns when all have
/// ended. If some throw, the exception of the lowest index is rethrown, and higher indices may have
/// been left out. While one loop has the threads, any other runs on its caller's thread alone, be
/// it nested or concurrent. The child of a fork starts threads of its own.
void parallel_for(Index count, const std::function<void(Index)>& body);

}  // namespace stiefel
