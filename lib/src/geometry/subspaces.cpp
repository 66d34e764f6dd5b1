#include "stiefel/geometry/subspaces.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/arguments.hpp"
#include "geometry/block_functions.hpp"
#include "geometry/span_forms.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/spectra.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel {
namespace detail {
namespace {

/// With ξ = QΣWᵀ, the path turns each column of Q towards that of −UW.
Matrix subspace_transport_by_svd(const InputSpan& point, const Matrix& tangent, Matrix vector) {
  const auto [directions, angles, axes] = thin_svd(tangent);
  const Matrix along = transposed_product(directions, vector);
  const Vector sines = angles.array().sin();
  const Vector versines = 2.0 * (0.5 * angles).array().sin().square();
  multiply_into(vector, point, product(axes, sines.asDiagonal() * along),
                {.factor = -1.0, .keep = 1.0});
  add_product(vector, directions, versines.asDiagonal() * along, -1.0);
  return vector;
}

}  // namespace

Vector angles_between(const Operand& u, const Operand& v, AngleAccuracy accuracy) {
  require_point(u, "the first point");
  require_shape(v.entries, u.entries.rows(), v.cols(), "the second point");
  require_point(v, "the second point");
  const Operand& wider = v.cols() <= u.cols() ? u : v;
  const Operand& narrower = v.cols() <= u.cols() ? v : u;
  const Matrix overlap = wider.overlap(narrower);
  // A sine that comes from a square errs by (size of its terms)/(2·sine) roundings, and the same
  // holds for a cosine. So the squares come from I − V₁ᵀV₁ if all angles are large, and else from
  // the part outside the span. Where that still costs more than a few roundings, an SVD takes over.
  constexpr double kLeastSquare = 1.0 / 16;
  constexpr double kMostLoss = 8.0;
  Matrix square = plus_identity(-gram(overlap));
  const bool wants_each = accuracy == AngleAccuracy::each;
  const bool are_large = wants_each ? try_cholesky(plus_identity(square, -kLeastSquare)).has_value()
                                    : square.diagonal().mean() > kLeastSquare;
  const Operand outside = are_large ? Operand() : plus_columns(narrower, wider, -overlap);
  if (!are_large) {
    square = outside.gram();
  }
  Eigen::ArrayXd squares = symmetric_eigenvalues(std::move(square), u.is_complex).cwiseMax(0.0);
  // Two spans that do not fit side by side share so many dimensions.
  const Index shared = std::max<Index>(0, u.cols() + v.cols() - u.rows());
  squares.head(shared).setZero();
  if (shared == squares.size()) {
    return squares;
  }
  const double largest = squares.maxCoeff();
  const double least = wants_each ? squares[shared] : largest;
  const Eigen::ArrayXd sines =
      are_large || (largest > 1e-200 && largest * largest < kMostLoss * kMostLoss * least)
          ? Eigen::ArrayXd(squares.sqrt())
          : Eigen::ArrayXd(singular_values(to_matrix(outside.formed().entries)).reverse());
  const Eigen::ArrayXd cosines = 1.0 < kMostLoss * kMostLoss * (1.0 - largest)
                                     ? Eigen::ArrayXd((1.0 - squares).sqrt())
                                     : Eigen::ArrayXd(singular_values(overlap));
  return sines.binaryExpr(cosines, [](double y, double x) { return std::atan2(y, x); });
}

const BlockRetraction& subspace_geodesics() {
  static const BlockRetraction formulas{[](const Jet& a, const Jet& b) {
                                          return left_columns(exp_skew(generator(0.0 * a, b)),
                                                              a.value.cols());
                                        },
                                        []<typename M>(const M& /*a*/, const M& s) {
                                          std::optional<BlocksOf<M>> blocks = cosine_and_sinc(s);
                                          if (blocks) {
                                            blocks->top = plus_identity(blocks->top);
                                          }
                                          return blocks;
                                        }};
  return formulas;
}

const BlockInverse& subspace_inverse() {
  static const BlockInverse formulas([]<typename M>(const M& overlap) {
    return BlocksOf<M>{0.0 * overlap, subspace_geodesic_inverse(overlap).scale};
  });
  return formulas;
}

Matrix subspace_logarithm_of(const Operand& from, const Operand& to, const OutputSpan* out) {
  require_point(from, "the first point");
  try {
    return inverse_value(subspace_inverse(), from, to, out);
  } catch (const DomainError&) {
    throw DomainError(DomainError::Reason::singular,
                      "the spans have a principal angle of 90°, so no one path is the shortest");
  }
}

Matrix subspace_transport_of(const Operand& point, const Operand& tangent, const Operand& vector,
                             const OutputSpan* out) {
  require_point(point, "the point");
  require_tangent(point, tangent, "the tangent");  // only its part outside the span is used
  require_moderate(tangent.entries, "the tangent");
  const auto carry = [&](const Operand& moderate, const OutputSpan* place) {
    const Jet a{point.overlap(tangent)};
    const Jet d{point.overlap(moderate)};
    const Jet square{tangent.gram()};
    const std::optional<Blocks> blocks =
        square.value.trace() <= kMostRoundings || norm_estimate(square.value) <= kMostRoundings
            ? subspace_transport_blocks(a, d, square, Jet{tangent.overlap(moderate)})
            : std::nullopt;
    if (blocks) {
      return combination({{point, -blocks->top.value}, {tangent, -blocks->scale.value}}, place,
                         &moderate);
    }
    const auto outside = [&](const Operand& m, const Jet& overlap) {
      return to_matrix(plus_columns(m, point, -overlap.value).formed().entries);
    };
    return point.deliver_formed(
        subspace_transport_by_svd(point.formed().entries, outside(tangent, a),
                                  outside(moderate, d)),
        place);
  };
  return at_moderate_scale(checked_tangent(point, vector, "the vector"), out, carry);
}

}  // namespace detail

Vector principal_angles(MatrixView u, MatrixView v) {
  return detail::angles_between(u, v, detail::AngleAccuracy::each);
}

double subspace_distance(MatrixView u, MatrixView v) {
  detail::require_shape(v, u.rows(), u.cols(), "the second point");
  // stableNorm would copy the vector to a buffer on the stack that Eigen 3.4 aligns too little.
  return detail::angles_between(u, v, detail::AngleAccuracy::norm).blueNorm();
}

Matrix subspace_logarithm(MatrixView from, MatrixView to) {
  return detail::subspace_logarithm_of(from, to, nullptr);
}

Matrix subspace_exponential(MatrixView point, MatrixView tangent) {
  detail::require_point(point, "the point");
  return retraction_value(detail::subspace_geodesics(), point, tangent);
}

Matrix subspace_transport(MatrixView point, MatrixView tangent, MatrixView vector) {
  return detail::subspace_transport_of(point, tangent, vector, nullptr);
}

}  // namespace stiefel
