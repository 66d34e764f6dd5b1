#include "linalg/jacobi.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/checks.hpp"
#include "linalg/sums.hpp"
#include "linalg/tiny.hpp"

namespace stiefel::detail {
namespace {

constexpr Index kMostJacobiRows = 16;
constexpr int kMostJacobiSweeps = 12;  // the convergence is quadratic, and takes about four

using JacobiWork = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::DontAlign,
                                 kMostJacobiRows, kTinyOrder>;

bool suits_jacobi(MatrixView m) {
  return m.cols() >= 1 && m.cols() <= std::min(kTinyOrder, m.rows()) &&
         m.rows() <= kMostJacobiRows && excess_exponent(m) == 0;
}

/// The smaller rotation that makes [first, between; between, second] diagonal.
struct JacobiRotation {
  double tangent, cosine, sine;

  JacobiRotation(double first, double between, double second) {
    const double gap = second - first;
    tangent =
        2.0 * between / (gap + std::copysign(std::sqrt(gap * gap + 4.0 * between * between), gap));
    cosine = 1.0 / std::sqrt(1.0 + tangent * tangent);
    sine = tangent * cosine;
  }

  void turn_columns(JacobiWork& m, Index i, Index j) const {
    for (Index k = 0; k < m.rows(); ++k) {
      const double first = m(k, i);
      m(k, i) = cosine * first - sine * m(k, j);
      m(k, j) = sine * first + cosine * m(k, j);
    }
  }
};

/// Calls turn(i, j) on every pair, until it has returned false for all. False if it never does.
template <typename Turn>
bool sweep_until_still(Index order, const Turn& turn) {
  for (int sweep = 0; sweep < kMostJacobiSweeps; ++sweep) {
    bool turned = false;
    for (Index j = 1; j < order; ++j) {
      for (Index i = 0; i < j; ++i) {
        turned = turn(i, j) || turned;
      }
    }
    if (!turned) {
      return true;
    }
  }
  return false;
}

double column_product(const JacobiWork& m, Index i, Index j) {
  double sum = 0.0;
  for (Index k = 0; k < m.rows(); ++k) {
    sum += m(k, i) * m(k, j);
  }
  return sum;
}

/// Sorts the values so that sign·value ascends, and the columns of the matrices with them.
void sort_with_columns(Vector& values, double sign, std::initializer_list<JacobiWork*> matrices) {
  for (Index j = 1; j < values.size(); ++j) {
    for (Index i = j; i > 0 && sign * values[i] < sign * values[i - 1]; --i) {
      std::swap(values[i], values[i - 1]);
      for (JacobiWork* m : matrices) {
        m->col(i).swap(m->col(i - 1));
      }
    }
  }
}

}  // namespace

std::optional<SymmetricEigen> jacobi_eigen(MatrixView s, bool with_vectors) {
  if (!suits_jacobi(s)) {
    return std::nullopt;
  }
  const Index order = s.rows();
  JacobiWork work = s.selfadjointView<Eigen::Lower>();
  JacobiWork vectors = JacobiWork::Identity(with_vectors ? order : 0, order);
  const double negligible = 0.01 * kEpsilon * largest_entry(work);
  const bool converged = sweep_until_still(order, [&](Index i, Index j) {
    const double first = work(i, i);
    const double between = work(i, j);
    const double second = work(j, j);
    if (std::abs(between) <= negligible) {
      return false;
    }
    const JacobiRotation rotation(first, between, second);
    rotation.turn_columns(vectors, i, j);
    rotation.turn_columns(work, i, j);
    work(i, i) = first - rotation.tangent * between;
    work(j, j) = second + rotation.tangent * between;
    work(i, j) = work(j, i) = 0.0;
    for (Index k = 0; k < order; ++k) {
      work(i, k) = work(k, i);
      work(j, k) = work(k, j);
    }
    return true;
  });
  if (!converged || negligible < 1e-100) {
    return std::nullopt;
  }
  Vector values = work.diagonal();
  sort_with_columns(values, 1.0, {&vectors});
  return SymmetricEigen{std::move(values), vectors};
}

// One-sided: the columns are turned until they are orthogonal, and their lengths are the values.
std::optional<Svd> jacobi_svd(MatrixView m, bool with_vectors) {
  if (!suits_jacobi(m)) {
    return std::nullopt;
  }
  const Index order = m.cols();
  JacobiWork left = m;
  JacobiWork right = JacobiWork::Identity(with_vectors ? order : 0, order);
  const bool converged = sweep_until_still(order, [&](Index i, Index j) {
    const double first = column_product(left, i, i);
    const double between = column_product(left, i, j);
    const double second = column_product(left, j, j);
    if (between * between <= kEpsilon * kEpsilon * first * second) {
      return false;
    }
    const JacobiRotation rotation(first, between, second);
    rotation.turn_columns(left, i, j);
    rotation.turn_columns(right, i, j);
    return true;
  });
  Vector values(order);
  for (Index j = 0; j < order; ++j) {
    values[j] = std::sqrt(column_product(left, j, j));
  }
  // A column that has vanished gives no direction.
  if (!converged || !(values.minCoeff() > kEpsilon * values.maxCoeff())) {
    return std::nullopt;
  }
  sort_with_columns(values, -1.0, {&left, &right});
  if (!with_vectors) {
    return Svd{.values = std::move(values)};
  }
  for (Index j = 0; j < order; ++j) {
    left.col(j) /= values[j];
  }
  return Svd{left, std::move(values), right};
}

Lanes jacobi_singular_values(Lanes m) {
  using lanes::LaneGroup;
  Lanes values(m.cols(), 1, m.width());
  for (Index group = 0; group < m.width(); group += kLaneGroup) {
    const auto entry = [&](Index k, Index j) { return LaneGroup::Map(&m.at(group, k, j)); };
    const auto products = [&](Index i, Index j) {
      LaneGroup sums = LaneGroup::Zero();
      for (Index k = 0; k < m.rows(); ++k) {
        sums += entry(k, i) * entry(k, j);
      }
      return sums;
    };
    Eigen::Array<int, kLaneGroup, 1> last_turns = Eigen::Array<int, kLaneGroup, 1>::Zero();
    int sweep = 0;
    sweep_until_still(m.cols(), [&](Index i, Index j) {
      const LaneGroup first = products(i, i);
      const LaneGroup between = products(i, j);
      const LaneGroup second = products(j, j);
      LaneGroup cosines = LaneGroup::Ones();
      LaneGroup sines = LaneGroup::Zero();
      sweep += j == 1 ? 1 : 0;
      for (Index lane = 0; lane < kLaneGroup; ++lane) {
        if (std::pow(between[lane] / (2.0 * kEpsilon), 2) > first[lane] * second[lane]) {
          const JacobiRotation rotation(first[lane], between[lane], second[lane]);
          cosines[lane] = rotation.cosine;
          sines[lane] = rotation.sine;
          last_turns[lane] = sweep;
        }
      }
      const bool turns = (sines != 0.0).any();
      for (Index k = 0; turns && k < m.rows(); ++k) {
        const LaneGroup left = entry(k, i);
        entry(k, i) = cosines * left - sines * entry(k, j);
        entry(k, j) = sines * left + cosines * entry(k, j);
      }
      return turns;
    });
    for (Index j = 0; j < m.cols(); ++j) {
      LaneGroup::Map(&values.at(group, j, 0)) =
          (last_turns < kMostJacobiSweeps).select(products(j, j).sqrt(), std::nan(""));
      for (Index lane = group; lane < group + kLaneGroup; ++lane) {
        for (Index i = j; i > 0 && values.at(lane, i, 0) < values.at(lane, i - 1, 0); --i) {
          std::swap(values.at(lane, i, 0), values.at(lane, i - 1, 0));
        }
      }
    }
  }
  return values;
}

}  // namespace stiefel::detail
