#include "geometry/arguments.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/span_forms.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/embedding.hpp"
#include "linalg/pieces.hpp"

namespace stiefel::detail {
namespace {

// A defect at the tolerance shows in one probe as 1e-8/p or so; below this it is rounding.
constexpr double kCleanProbe = 1e-12;

/// For a narrow or small matrix, the whole product takes no longer than the probes. They are slower
/// on a matrix that is stored by rows.
bool is_worth_probing(const Operand& m) {
  const Index fewest_columns = m.entries.by_rows() ? 16 : 8;
  constexpr Index kLeastWork = 12000;
  return m.cols() >= fewest_columns && m.entries.size() * m.cols() >= kLeastWork;
}

/// Two vectors Z, which are complex if the operand is.
Matrix probes_for(const Operand& m) {
  return m.is_complex ? complex_part(probe_vectors(m.cols(), 4)) : probe_vectors(m.cols(), 2);
}

/// The Gram matrix of AZ, or of [AZ, BZ].
Matrix probed_gram(const Matrix& probes, const Operand& a, const Operand* b = nullptr) {
  // The images of so many rows stay in the cache, and need no fresh pages of memory.
  constexpr Index kProbedRows = 3072;
  const Index k = probes.cols();
  return sum_of_pieces(a.entries.rows(), kProbedRows, [&](Index first, Index rows) {
    Matrix images(rows, b == nullptr ? k : 2 * k);
    multiply_into(images.leftCols(k), a.entries.middle_rows(first, rows), probes);
    if (b != nullptr) {
      multiply_into(images.rightCols(k), b->entries.middle_rows(first, rows), probes);
    }
    return a.with(images).gram();
  });
}

bool probes_show_tangent(const Operand& point, const Operand& tangent) {
  if (!is_worth_probing(point) || point.factor.size() != 0) {
    return false;
  }
  const Matrix square = probed_gram(probes_for(point), point, &tangent);
  const Index k = square.cols() / 2;
  const double size = std::sqrt(square.bottomRightCorner(k, k).trace());
  return std::isfinite(size) && skewness_defect(square.topRightCorner(k, k)) < kCleanProbe * size;
}

}  // namespace

void require_dimensions(Index n, Index p) {
  if (p < 1 || p > n) {
    throw InvalidArgument("St(n,p) needs 1 ≤ p ≤ n, but n = " + std::to_string(n) +
                          " and p = " + std::to_string(p));
  }
}

void require_beta(double beta) {
  if (!(beta > 0.0 && std::isfinite(beta))) {
    throw InvalidArgument("β must be positive and finite, but is " + show(beta));
  }
}

void require_buffer(const OutputSpan& out, const InputSpan& point) {
  require_shape(out, point.rows(), point.cols(), "the buffer for the result");
}

bool probes_show_orthonormal(const Operand& point) {
  if (!is_worth_probing(point) || point.cols() > point.rows()) {
    return false;
  }
  const Matrix probes = probes_for(point);
  return frobenius(probed_gram(probes, point) - gram_of(probes)) < kCleanProbe;
}

void require_point(const Operand& point, std::string_view what) {
  if (point.is_checked || probes_show_orthonormal(point)) {
    return;
  }
  const bool is_tall = point.cols() >= 1 && point.cols() <= point.rows();
  const double defect = is_tall ? identity_defect(point.gram()) : HUGE_VAL;
  if (!(defect <= kManifoldTolerance)) {
    require_finite_tall(point.formed().entries, what);
    throw InvalidArgument(std::string(what) + " is not orthonormal: ‖UᵀU − I‖ = " + show(defect) +
                          ", more than " + show(kManifoldTolerance));
  }
}

void require_other_point(const Operand& first, const Operand& point, std::string_view what) {
  require_shape(point.entries, first.entries.rows(), first.cols(), what);
  require_point(point, what);
}

Matrix require_tangent(const Operand& point, const Operand& tangent, std::string_view what) {
  require_shape(tangent.entries, point.entries.rows(), point.cols(), what);
  if (tangent.is_checked || probes_show_tangent(point, tangent)) {
    return {};
  }
  const double norm = tangent.norm();
  if (const int exponent = norm < 1e300 ? 0 : excess_exponent(tangent.entries); exponent != 0) {
    const Matrix entries = times_power_of_two(tangent.entries, -exponent);
    return times_power_of_two(require_tangent(point, tangent.with(entries), what), exponent);
  }
  const Matrix overlap = point.overlap(tangent);
  return require_skew_block(tangent, overlap, norm, what) ? symmetric_part(overlap) : Matrix();
}

bool require_skew_block(const Operand& tangent, const Matrix& block, double norm,
                        std::string_view what) {
  const double defect = skewness_defect(block);
  const bool restores = tangent.restored_defect != nullptr;
  if (std::isfinite(norm) &&
      defect <= (restores ? kDoublePrecisionDefect : kManifoldTolerance) * (1.0 + norm)) {
    return false;
  }
  if (!restores) {
    require_finite(tangent.entries, what);
    throw InvalidArgument(std::string(what) +
                          " is not tangent at the point: ‖sym(Uᵀξ)‖ = " + show(defect));
  }
  // Near an optimum, a gradient is little more than the rounding of a larger one, and most of it
  // may be normal. So a step is judged beside the point that it moves, whose size is 1.
  require_nearly_tangent(tangent, norm, defect, tangent.normal_limit * (1.0 + norm));
  *tangent.restored_defect = std::max(*tangent.restored_defect, defect / (1.0 + norm));
  return true;
}

Operand checked_tangent(const Operand& point, const Operand& tangent, std::string_view what) {
  const Matrix normal = require_tangent(point, tangent, what);
  Operand checked = normal.size() == 0 ? tangent : plus_columns(tangent, point, -normal);
  checked.is_checked = true;
  return checked;
}

}  // namespace stiefel::detail
