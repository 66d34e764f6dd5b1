#include "interpolation/core/ranks.hpp"

#include <array>
#include <random>
#include <utility>

#include "interpolation/core/checksum.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

/// The count of ranks, that of failures, a number that should be equal on all, and its square.
using StepReport = std::array<double, 4>;

/// A prime so small that the sums of squares stay exact.
constexpr std::uint64_t kStepModulus = 65521;

}  // namespace

void Ranks::check_in_step(Index size) {
  const auto step = static_cast<double>(checksum_with(task_, size) % kStepModulus);
  StepReport sums{1.0, 0.0, step, step * step};
  all_know_of_failure_ = true;  // also if the sum itself throws
  sum_(sums);
  if (sums[1] > 0.0) {
    throw InvalidArgument("another rank has failed, and its error tells why");
  }
  if (sums[2] != sums[0] * step || sums[3] != sums[0] * step * step) {
    throw InvalidArgument(
        "the ranks are out of step: all must give the same options, parameters and number of "
        "samples, and make the same calls");
  }
  all_know_of_failure_ = false;
}

void Ranks::abandon() {
  if (!std::exchange(all_know_of_failure_, true)) {
    StepReport sums{1.0, 1.0};
    sum_(sums);
  }
}

void Ranks::together(Task task, const std::function<void()>& work, const Vector& parameter) {
  if (is_inside_) {
    work();
    return;
  }
  task_ = static_cast<std::uint64_t>(task) + checksum_of(parameter);
  try {
    is_inside_ = true;
    check_in_step(0);
    work();
    check_in_step(0);
    is_inside_ = false;
  } catch (...) {
    is_inside_ = false;
    abandon();
    throw;
  }
}

void Ranks::sum(Matrix& m) {
  check_in_step(m.size() + 1);
  if (m.size() != 0) {
    sum_({m.data(), static_cast<std::size_t>(m.size())});
  }
}

/// The sum gives no rank index, so a leader is elected by repeated coin tosses.
bool Ranks::leads() {
  if (leads_) {
    return *leads_;
  }
  std::random_device coin;
  for (bool is_left = true;;) {
    const bool stays = is_left && coin() % 2 == 0;
    Matrix counts = Matrix::Constant(1, 1, stays ? 1.0 : 0.0);
    sum(counts);
    is_left = counts(0, 0) > 0.0 ? stays : is_left;
    if (counts(0, 0) == 1.0) {
      return *(leads_ = is_left);
    }
  }
}

void Ranks::share(Matrix& m) {
  const bool is_source = leads();
  Matrix shape = Vector{{static_cast<double>(m.rows()), static_cast<double>(m.cols())}};
  shape *= is_source ? 1.0 : 0.0;
  sum(shape);
  if (!is_source) {
    m.setZero(static_cast<Index>(shape(0, 0)), static_cast<Index>(shape(1, 0)));
  }
  sum(m);
}

}  // namespace stiefel::detail
