#include "stiefel/linalg/threads.hpp"

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstring>
#include <string>
#include <thread>
#include <vector>

#include "lib/numerics.hpp"
#include "linalg/lapack.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/span_charts.hpp"

namespace stiefel::testing {
namespace {

/// Whether two bodies of one loop ever run at the same time.
bool two_bodies_meet() {
  std::atomic<int> arrived = 0;
  std::atomic<int> met = 0;
  parallel_for(2, [&](Index /*index*/) {
    ++arrived;
    const auto patience = std::chrono::steady_clock::now() + std::chrono::seconds(20);
    while (arrived < 2 && std::chrono::steady_clock::now() < patience) {
      std::this_thread::yield();
    }
    met += arrived == 2 ? 1 : 0;
  });
  return met == 2;
}

}  // namespace

TEST(Threads, NoneAreUsedUnasked) {
  EXPECT_EQ(thread_count(), 1);
  const auto caller = std::this_thread::get_id();
  parallel_for(100, [&](Index /*index*/) { EXPECT_EQ(std::this_thread::get_id(), caller); });
  EXPECT_THROW(set_thread_count(-1), InvalidArgument);
  const WithThreads all(0);
  EXPECT_GE(thread_count(), 1);
}

TEST(Threads, RunEveryIndexOnceInNestedAndConcurrentLoops) {
  const WithThreads three(3);
  EXPECT_TRUE(two_bodies_meet());
  const auto count_visits = [] {
    for (const Index count : {0, 1, 2, 1001}) {
      std::vector<int> visits(3 * count);
      parallel_for(count, [&](Index i) { parallel_for(3, [&](Index j) { ++visits[3 * i + j]; }); });
      EXPECT_EQ(visits, std::vector<int>(3 * count, 1));
    }
  };
  std::thread other(count_visits);
  count_visits();
  other.join();
}

TEST(Threads, DoNotEnterOpenBlasInGreaterNumbersThanItHasBuffers) {
  auto* const config = reinterpret_cast<char* (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_config"));
  const char* const limit = config == nullptr ? nullptr : std::strstr(config(), "MAX_THREADS=");
  if (limit == nullptr) {
    GTEST_SKIP() << "this is no threaded OpenBLAS";
  }
  const int buffers = std::max(50, 2 * std::stoi(std::strchr(limit, '=') + 1));
  std::atomic<int> inside = 0;
  std::atomic<bool> ran_out = false;
  std::vector<std::thread> callers(buffers);
  for (std::thread& caller : callers) {
    caller = std::thread([&] {
      const detail::BlasCallGuard guard;
      if (++inside > buffers / 2) {  // OpenBLAS's own threads may hold the other half.
        ran_out = true;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      --inside;
    });
  }
  for (std::thread& caller : callers) {
    caller.join();
  }
  EXPECT_FALSE(ran_out);
}

TEST(Threads, RethrowTheExceptionOfTheLowestIndex) {
  const WithThreads four(4);
  try {
    parallel_for(2000, [](Index index) {
      if (index == 3) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));  // so that it fails last
      }
      if (index >= 3) {
        throw InvalidArgument(std::to_string(index));
      }
    });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const InvalidArgument& error) {
    EXPECT_STREQ(error.what(), "3");
  }
}

// Not in the suite Threads: ThreadSanitizer does not support threads in the child of a fork.
TEST(Fork, LeavesTheChildThreadsOfItsOwn) {
  const WithThreads two(2);
  ASSERT_TRUE(two_bodies_meet());
  const pid_t child = fork();
  if (child == 0) {
    _exit(two_bodies_meet() ? 0 : 1);
  }
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
}

TEST(Threads, ShareAProductWithoutChangingAByte) {
  Random random(6);
  const Matrix a = random.uniform(20011, 17);
  const Matrix b = random.normal(17, 9);
  const Matrix wide = a.transpose();
  const auto products = [&] {
    Matrix sum = b;
    add_product(sum, wide, a.leftCols(9), -2.0);
    return std::vector{product(a, b),
                       transposed_product(a, a.leftCols(9)),
                       gram(a),
                       transposed_product(b, wide),
                       transposed_product(wide, b),
                       sum};
  };
  const std::vector<Matrix> alone = products();
  const Matrix square = times(wide, a);
  const Matrix ab = times(a, b);
  const std::vector<Matrix> expected{ab, square.leftCols(9),          square, ab.transpose(),
                                     ab, b - 2.0 * square.leftCols(9)};
  for (const int threads : {2, 5}) {
    const WithThreads several(threads);
    const std::vector<Matrix> shared = products();
    for (std::size_t i = 0; i < alone.size(); ++i) {
      EXPECT_TRUE(is_close(shared[i], alone[i], 0.0)) << i;
      EXPECT_TRUE(is_close(shared[i], expected[i], 1e-14 * expected[i].norm())) << i;
    }
  }
}

TEST(Threads, ShareEveryMapWithoutChangingAByte) {
  Random random(8);
  const Matrix u = random_point(random, 14000, 20);
  const Matrix xi = random_tangent(random, u);
  const RowMajorMatrix u_by_rows = u;
  const RowMajorMatrix xi_by_rows = xi;
  for (const ChartType& type : chart_types()) {
    const auto maps = [&] {
      const auto chart = type.make(u, 0.7);
      const Matrix v = chart->retract(xi);
      RowMajorMatrix by_rows(u.rows(), u.cols());
      retract_into(by_rows, type, u_by_rows, xi_by_rows, 0.7);
      return std::vector{v, chart->inverse(v), chart->retract_derivative(xi, xi),
                         to_matrix(by_rows)};
    };
    const std::vector<Matrix> alone = maps();
    EXPECT_TRUE(is_close(alone[1], xi, 1e-12)) << type.name;
    EXPECT_TRUE(is_close(alone[3], alone[0], 1e-13)) << type.name;
    const WithThreads three(3);
    EXPECT_TRUE(maps() == alone) << type.name;
  }
}

// OpenBLAS's serial build mixes up the buffers of its callers, and its OpenMP build rounds
// differently on each thread, unless the library sees to it.
TEST(Threads, GetTheSameFactorisationsFromLapack) {
  Random random(7);
  for (const auto& [order, repeats] : {std::pair<Index, Index>{24, 1500}, {130, 6}}) {
    const Matrix m = random.normal(2 * order, order);
    const auto factors = [&, order = order] {
      return std::pair{thin_svd(m).left, solve(m.topRows(order), m.bottomRows(order))};
    };
    const auto alone = factors();
    std::atomic<int> different = 0;
    const WithThreads three(3);
    parallel_for(repeats, [&](Index /*index*/) { different += factors() == alone ? 0 : 1; });
    EXPECT_EQ(different, 0) << order;
  }
}

}  // namespace stiefel::testing
