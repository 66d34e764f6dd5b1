#include "stiefel/linalg/threads.hpp"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <new>
#include <string>
#include <thread>

#include "linalg/lapack.hpp"
#include "stiefel/linalg/cancellation.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel {
namespace {

/// One call of parallel_for. Its threads claim runs of indices in rising order.
class SharedLoop {
 public:
  SharedLoop(Index count, int threads, const std::function<void(Index)>& body)
      : body_(body), run_(std::max<Index>(1, count / (kRunsPerThread * threads))), end_(count) {}

  void work() {
    for (Index first = next_.fetch_add(run_); first < end_; first = next_.fetch_add(run_)) {
      for (Index index = first; index < first + run_ && index < end_; ++index) {
        try {
          throw_if_cancelled();
          body_(index);
        } catch (...) {
          fail(index);
        }
      }
    }
  }

  void rethrow() const {
    if (failure_) {
      std::rethrow_exception(failure_);
    }
  }

 private:
  // Enough to even out the load, and few enough that a short body does not wait for the counter.
  static constexpr Index kRunsPerThread = 64;

  void fail(Index index) {
    const std::lock_guard lock(mutex_);
    if (index < end_) {
      end_ = index;
      failure_ = std::current_exception();
    }
  }

  const std::function<void(Index)>& body_;
  Index run_;
  std::atomic<Index> next_ = 0;
  std::atomic<Index> end_;  // the count, or the lowest index that has failed
  std::mutex mutex_;
  std::exception_ptr failure_;
};

/// Threads that sleep between loops. It is never destroyed, so a loop may run while the program
/// exits.
class ThreadPool {
 public:
  /// False, with nothing done, if another loop has the threads.
  bool try_run(SharedLoop& loop, int helpers) {
    if (busy_.exchange(true)) {
      return false;
    }
    grow(helpers);
    {
      const std::lock_guard lock(mutex_);
      loop_ = &loop;
      seats_ = helpers;
    }
    offered_.notify_all();
    loop.work();
    {
      const std::lock_guard lock(mutex_);
      seats_ = 0;
    }
    wait(finished_, [this] { return working_ == 0; });
    busy_ = false;
    return true;
  }

 private:
  /// A map is several loops in quick succession, and waking a thread costs more than such a gap.
  template <typename Condition>
  std::unique_lock<std::mutex> wait(std::condition_variable& signal, Condition condition) {
    const auto patience = std::chrono::steady_clock::now() + std::chrono::microseconds(300);
    while (!condition() && std::chrono::steady_clock::now() < patience) {
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    signal.wait(lock, condition);
    return lock;
  }

  void grow(int helpers) {
    try {
      for (; started_ < helpers; ++started_) {
        std::thread([this] {
          unbind_thread();
          serve();
        }).detach();
      }
    } catch (const std::exception&) {
      return;  // the threads that did start do all the work
    }
  }

  [[noreturn]] void serve() {
    while (true) {
      std::unique_lock lock = wait(offered_, [this] { return seats_ > 0; });
      --seats_;
      ++working_;
      SharedLoop& loop = *loop_;
      lock.unlock();
      loop.work();
      lock.lock();
      --working_;
      finished_.notify_one();
    }
  }

  std::atomic<bool> busy_ = false;
  int started_ = 0;
  std::mutex mutex_;  // for every change of the members below
  std::condition_variable offered_, finished_;
  SharedLoop* loop_ = nullptr;
  std::atomic<int> seats_ = 0, working_ = 0;
};

std::atomic<int> allowed_threads = 1;
std::atomic<bool> follows_blas = false;

ThreadPool& thread_pool() {
  // The child of a fork has none of the threads, and perhaps a locked mutex: it begins afresh.
  static ThreadPool* const pool = [] {
    pthread_atfork(nullptr, nullptr, [] { new (&thread_pool()) ThreadPool; });
    return new ThreadPool;
  }();
  return *pool;
}

// Made as the library loads, since a fork in the middle of that would leave the child waiting.
[[maybe_unused]] const ThreadPool& early_pool = thread_pool();

}  // namespace

void set_thread_count(int count) {
  if (count < 0) {
    throw InvalidArgument("the thread count must not be negative, but is " + std::to_string(count));
  }
  allowed_threads = count == 0 ? usable_cores() : count;
  follows_blas = false;
}

void follow_thread_limits() {
  const char* const text = std::getenv("OMP_NUM_THREADS");
  const long asked = text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  const long cores = usable_cores();
  allowed_threads = static_cast<int>(asked > 0 ? std::min(asked, cores) : cores);
  follows_blas = true;
}

int thread_count() {
  const int allowed = allowed_threads;
  return follows_blas ? std::clamp(detail::blas_thread_limit().value_or(allowed), 1, allowed)
                      : allowed;
}

void parallel_for(Index count, const std::function<void(Index)>& body) {
  if (count > 1 && thread_count() > 1) {
    // More threads than cores gain nothing.
    static const int most = std::max(16, static_cast<int>(std::thread::hardware_concurrency()));
    const auto threads = static_cast<int>(std::min<Index>({count, thread_count(), most}));
    SharedLoop loop(count, threads, body);
    if (thread_pool().try_run(loop, threads - 1)) {
      loop.rethrow();
      return;
    }
  }
  for (Index index = 0; index < count; ++index) {
    throw_if_cancelled();
    body(index);
  }
}

}  // namespace stiefel
