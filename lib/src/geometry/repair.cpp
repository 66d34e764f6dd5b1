#include "stiefel/geometry/repair.hpp"

#include <cmath>

#include "geometry/arguments.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/series.hpp"
#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"

namespace stiefel {
namespace {

/// With more columns, UᵀU takes far longer than reading U, so a matrix that is no basis at all
/// is refused by its first column.
constexpr Index kManyColumnsToCheck = 500;

/// The start of a message: the operand's name, or nothing if the caller puts its own in front.
std::string subject_of(const detail::Operand& m) {
  return *m.name == 0 ? "" : std::string(m.name) + " ";
}

/// `deviation` holds the first columns of UᵀU − I, or all.
void require_small_deviation(const detail::Operand& point, const Matrix& deviation,
                             const RestoreOptions& options) {
  if ((deviation.array().abs() <= kLostDigitsLimit + options.allowance).all()) {
    return;
  }
  const Matrix m = to_matrix(point.formed().entries);
  const std::string fault = subject_of(point) + "is far from orthonormal: ";
  if (!deviation.allFinite()) {
    throw InvalidArgument(fault +
                          (m.allFinite() ? "its entries are huge" : "it holds NaN or infinity"));
  }
  Index i = 0;
  Index j = 0;
  deviation.cwiseAbs().maxCoeff(&i, &j);
  const double inner =
      options.is_embedded ? deviation.col(j).segment(i - i % 2, 2).norm() : deviation(i, j);
  const auto column = [&](Index k) {
    return std::to_string(k / (options.is_embedded ? 2 : 1) + 1);
  };
  throw InvalidArgument(
      fault + (i == j ? "column " + column(i) + " has length " + detail::show(m.col(i).norm(), 6)
                      : "columns " + column(std::min(i, j)) + " and " + column(std::max(i, j)) +
                            " have the inner product " + detail::show(inner, 3)));
}

}  // namespace

double detail::restore_by_factor(Operand& point, const RestoreOptions& options) {
  if (point.entries.size() == 0 || (options.is_embedded && point.cols() % 2 != 0)) {
    throw InvalidArgument("is far from orthonormal: it is zero, or has no proper shape");
  }
  if (point.cols() > kManyColumnsToCheck) {
    const Operand whole = point.formed();
    const Vector unit = Vector::Unit(point.cols(), 0);
    require_small_deviation(point, whole.overlap(multiply(whole.entries, unit)) - unit, options);
  }
  Matrix deviation = plus_identity(point.gram(), -1.0);
  const double defect = frobenius(deviation);
  if (defect <= kDoublePrecisionDefect) {
    return 0.0;
  }
  if (defect <= kLostDigitsLimit) {
    point.factor = PowerSeries({std::move(deviation)}).sum(inverse_sqrt_series()).value;
    return defect;
  }
  require_small_deviation(point, deviation, options);
  point.factor = inverse_sqrt(plus_identity(deviation));
  return defect;
}

void detail::require_nearly_tangent(const Operand& tangent, double length, double defect,
                                    double limit) {
  const auto fault = [&] { return subject_of(tangent) + "is not a tangent: "; };
  if (!std::isfinite(length)) {
    throw InvalidArgument(fault() + (to_matrix(tangent.entries).allFinite()
                                         ? "its entries are huge"
                                         : "it holds NaN or infinity"));
  }
  if (defect > limit) {
    throw InvalidArgument(fault() + show(100 * defect / length, 3) +
                          "% of it is normal to the manifold");
  }
}

double restore_point(Matrix& point, const RestoreOptions& options) {
  detail::Operand restored(point);
  const double defect = detail::restore_by_factor(restored, options);
  if (defect > 0.0) {
    detail::multiply_in_place(point, restored.factor);
  }
  return defect > options.allowance * static_cast<double>(point.cols()) ? defect : 0.0;
}

double restore_tangent(Matrix& tangent, MatrixView point, const RestoreOptions& options) {
  const double length = tangent.norm();
  const double defect = std::isfinite(length) ? tangency_defect(point, tangent) : 0.0;
  detail::require_nearly_tangent(
      tangent, length, defect,
      (kLostDigitsLimit + options.allowance) * length + detail::kDoublePrecisionDefect);
  if (defect <= detail::kDoublePrecisionDefect * (1 + length)) {
    return 0.0;
  }
  tangent = project_to_tangent(point, tangent);
  return defect > options.allowance * (1 + length) ? defect : 0.0;
}

}  // namespace stiefel
