#include "geometry/block_maps.hpp"

#include <cmath>

#include "geometry/arguments.hpp"
#include "geometry/local_qr_basis.hpp"
#include "linalg/checks.hpp"
#include "linalg/dense.hpp"
#include "linalg/elimination.hpp"
#include "linalg/householder.hpp"
#include "linalg/pieces.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

Matrix retract_in_frame(const BlockRetraction& map, const InputSpan& point,
                        const InputSpan& tangent, const InputSpan* direction) {
  LocalQrBasis frame(point, {&tangent, direction});
  const Index p = point.cols();
  const Matrix value = frame.coordinates(0);
  Jet a{skew_part(value.topRows(p))};
  Jet b{value.bottomRows(value.rows() - p)};
  if (direction != nullptr) {
    const Matrix slope = frame.coordinates(1);
    a.slope = skew_part(slope.topRows(p));
    b.slope = slope.bottomRows(slope.rows() - p);
  }
  const Jet end = map.definition(a, b);
  return std::move(frame).expand(direction == nullptr ? end.value : end.slope);
}

Matrix retract_by_blocks(const BlockRetraction& map, const InputSpan& point,
                         const InputSpan& tangent, const InputSpan* direction,
                         const OutputSpan* out) {
  require_shape(tangent, point.rows(), point.cols(), "the tangent");
  Jet overlap{overlap_of(point, tangent)};
  const bool is_on_group = map.on_group && point.rows() == point.cols();
  Jet square{is_on_group ? Matrix() : gram_of(tangent)};
  const double norm = is_on_group ? frobenius(tangent) : std::sqrt(square.value.trace());
  if (!(norm <= kLongest)) {
    require_moderate(tangent, "the tangent");
  }
  require_skew_block(overlap.value, norm, "the tangent");
  if (direction != nullptr) {
    overlap.slope = overlap_of(point, *direction);
    if (!(skewness_defect(overlap.slope) <= kManifoldTolerance)) {
      require_tangent(point, *direction, "the direction");
    }
  }
  if (is_on_group) {
    const Jet offset = map.on_group(skew_part(overlap));
    if (direction == nullptr) {
      return combine_columns({{point, &offset.value}}, {&point}, out);
    }
    return assemble_tall({offset, {}}, overlap, point, tangent, direction, out);
  }
  if (direction != nullptr) {
    square.slope = add_transpose(overlap_of(tangent, *direction), 1.0, 1.0);
  }
  const bool is_short = norm * norm <= kMostRoundings || frobenius(square.value) <= kMostRoundings;
  const double roundings = is_short ? 0.0 : norm_estimate(square.value);
  if (roundings <= kMostRoundings * kMostRoundings) {
    std::optional<Blocks> blocks =
        map.blocks(skew_part(overlap), std::move(square) - gram(overlap));
    if (blocks && (is_short || roundings * norm_estimate(blocks->scale.value) <= kMostRoundings)) {
      return assemble_tall(std::move(*blocks), overlap, point, tangent, direction, out);
    }
  }
  return deliver(retract_in_frame(map, point, tangent, direction), out);
}

/// Rounding in ξ moves the result by the condition number of U + ξ, which is at most ‖U + ξ‖₂.
void require_well_conditioned(Matrix triangle, bool ignores_column_scales) {
  for (Index j = 0; ignores_column_scales && j < triangle.cols(); ++j) {
    triangle.col(j) /= frobenius(triangle.col(j));
  }
  const Vector values = triangle.allFinite() ? singular_values(triangle) : Vector::Zero(1);
  if (!(values.minCoeff() > kDomainMargin * values.maxCoeff())) {
    throw DomainError(DomainError::Reason::too_long,
                      "the tangent has entries past 1e8 and U + ξ a condition number past 1e8, so "
                      "rounding decides the result");
  }
}

/// The orthonormal factor of Z = U + ξ, in a basis of the columns of Z and δ.
Matrix normalise_long(const Normalisation& map, const InputSpan& point, const InputSpan& tangent,
                      const InputSpan* direction) {
  const Index p = point.cols();
  Matrix columns = allocate(point.rows(), direction == nullptr ? p : 2 * p);
  add_into(columns.leftCols(p), point, tangent);
  const int exponent = excess_exponent(tangent);
  columns.leftCols(p) *= std::ldexp(1.0, -exponent);
  if (direction != nullptr) {
    copy_into(columns.rightCols(p), *direction);
  }
  Householder basis(std::move(columns));
  const Jet sum{basis.r().leftCols(p), basis.r().rightCols(direction == nullptr ? 0 : p)};
  if (largest_entry(tangent) > kLongest) {
    require_well_conditioned(sum.value, map.ignores_column_scales);
  }
  const Jet factor = map.orthonormal_factor(sum);
  return std::move(basis).expand(
      direction == nullptr ? factor.value : times_power_of_two(factor.slope, -exponent));
}

/// Forms Z in `out`, and there turns it into ZN or its slope. False if Z is ill-conditioned.
bool normalise_in_place(const Normalisation& map, const InputSpan& point, const InputSpan& tangent,
                        const InputSpan* direction, const OutputSpan& out) {
  const Index p = point.cols();
  // Each piece of Z is squared while it is still in the cache.
  Jet square{
      sum_of_pieces(point.rows(), summed_rows(point.rows(), p, p), [&](Index first, Index rows) {
        const OutputSpan piece = out.middle_rows(first, rows);
        add_into(piece, point.middle_rows(first, rows), tangent.middle_rows(first, rows));
        return gram_of(piece);
      })};
  if (!(identity_defect(square.value) <= kMostRoundings) &&
      !is_well_conditioned(square.value, kMostRoundings)) {
    return false;
  }
  if (direction != nullptr) {
    square.slope = add_transpose(overlap_of(out, *direction), 1.0, 1.0);
  }
  const Jet normaliser = map.normaliser(square);
  multiply_span_in_place(out, direction == nullptr ? normaliser.value : normaliser.slope);
  if (direction != nullptr) {
    multiply_into(out, *direction, normaliser.value, {.keep = 1.0});
  }
  return true;
}

Matrix retract_by_normalising(const Normalisation& map, const InputSpan& point,
                              const InputSpan& tangent, const InputSpan* direction,
                              const OutputSpan* out) {
  require_tangent(point, tangent, "the tangent");
  if (direction != nullptr) {
    require_tangent(point, *direction, "the direction");
  }
  if (out != nullptr && !may_overlap(*out, point) && !may_overlap(*out, tangent) &&
      (direction == nullptr || !may_overlap(*out, *direction))) {
    if (normalise_in_place(map, point, tangent, direction, *out)) {
      return {};
    }
  } else if (Matrix result = allocate(point.rows(), point.cols());
             normalise_in_place(map, point, tangent, direction, result)) {
    return deliver(std::move(result), out);
  }
  return deliver(normalise_long(map, point, tangent, direction), out);
}

Matrix retract_either_way(const BlockRetraction& map, const InputSpan& point,
                          const InputSpan& tangent, const InputSpan* direction,
                          const OutputSpan* out) {
  return map.normalisation.normaliser
             ? retract_by_normalising(map.normalisation, point, tangent, direction, out)
             : retract_by_blocks(map, point, tangent, direction, out);
}

Blocks inverse_blocks(const BlockInverse& map, const InputSpan& anchor, const Jet& overlap) {
  return map.on_group && anchor.rows() == anchor.cols() ? Blocks{map.on_group(overlap), {}}
                                                        : map(overlap);
}

void require_inverse_arguments(const InputSpan& anchor, const InputSpan& point,
                               const InputSpan* velocity) {
  require_other_point(anchor, point, "the point");
  if (velocity != nullptr) {
    require_tangent(point, *velocity, "the velocity");
  }
}

}  // namespace

Jet inverse_within_margin(const Jet& m, std::string_view what) {
  std::optional<Jet> inverted = bounded_inverse(m, 1.0 / kDomainMargin);
  if (!inverted) {
    throw DomainError(DomainError::Reason::singular,
                      std::string(what) + " is singular, or too close to it");
  }
  return std::move(*inverted);
}

Matrix assemble_tall(Blocks blocks, const Jet& overlap, const InputSpan& anchor,
                     const InputSpan& argument, const InputSpan* direction, const OutputSpan* out) {
  const Jet& scale = blocks.scale;
  if (blocks.top.value.size() == 0 && direction == nullptr) {
    return combine_columns({{argument, &scale.value}}, {&anchor, -1.0}, out);
  }
  if (blocks.top.value.size() == 0) {
    return combine_columns({{argument, &scale.slope}, {*direction, &scale.value}}, {}, out);
  }
  if (anchor.rows() == anchor.cols() && direction == nullptr) {  // nothing is normal to U
    return combine_columns({{anchor, &blocks.top.value}}, {}, out);
  }
  if (anchor.rows() == anchor.cols()) {  // the direction is the leading term, and stays exact
    blocks.top.slope -= overlap.slope;
    return combine_columns({{anchor, &blocks.top.slope}}, {direction}, out);
  }
  add_product_to(blocks.top, overlap, scale, -1.0, Symmetry::none);
  if (direction == nullptr) {
    return combine_columns({{anchor, &blocks.top.value}, {argument, &scale.value}}, {}, out);
  }
  return combine_columns(
      {{anchor, &blocks.top.slope}, {argument, &scale.slope}, {*direction, &scale.value}}, {}, out);
}

Matrix retraction_value(const BlockRetraction& map, const InputSpan& point,
                        const InputSpan& tangent, const OutputSpan* out) {
  return retract_either_way(map, point, tangent, nullptr, out);
}

Matrix retraction_slope(const BlockRetraction& map, const InputSpan& point,
                        const InputSpan& tangent, const InputSpan& direction,
                        const OutputSpan* out) {
  require_shape(direction, point.rows(), point.cols(), "the direction");
  return at_moderate_scale(direction, out, [&](const InputSpan& moderate, const OutputSpan* place) {
    return retract_either_way(map, point, tangent, &moderate, place);
  });
}

Matrix inverse_value(const BlockInverse& map, const InputSpan& anchor, const InputSpan& point,
                     const OutputSpan* out) {
  require_inverse_arguments(anchor, point, nullptr);
  const Jet overlap{overlap_of(anchor, point)};
  return assemble_tall(inverse_blocks(map, anchor, overlap), overlap, anchor, point, nullptr, out);
}

Matrix inverse_slope(const BlockInverse& map, const InputSpan& anchor, const InputSpan& point,
                     const InputSpan& velocity, const OutputSpan* out) {
  require_inverse_arguments(anchor, point, &velocity);
  return at_moderate_scale(velocity, out, [&](const InputSpan& moderate, const OutputSpan* place) {
    const Jet overlap{overlap_of(anchor, point), overlap_of(anchor, moderate)};
    return assemble_tall(inverse_blocks(map, anchor, overlap), overlap, anchor, point, &moderate,
                         place);
  });
}

InverseJet inverse_jet(const BlockInverse& map, const InputSpan& anchor, const InputSpan& point,
                       const InputSpan& velocity) {
  const bool moves = velocity.size() != 0;
  require_inverse_arguments(anchor, point, moves ? &velocity : nullptr);
  InverseJet found{.overlap = overlap_of(anchor, point)};
  const auto invert = [&](const InputSpan& moderate, const OutputSpan* /*out*/) {
    const Jet overlap{found.overlap, moves ? overlap_of(anchor, moderate) : Matrix()};
    Blocks blocks = inverse_blocks(map, anchor, overlap);
    found.coordinates.value = assemble_tall(blocks, overlap, anchor, point, nullptr);
    return moves ? assemble_tall(std::move(blocks), overlap, anchor, point, &moderate) : Matrix();
  };
  found.coordinates.slope = at_moderate_scale(velocity, nullptr, invert);
  return found;
}

Matrix generator(MatrixView a, MatrixView b) {
  const Index p = a.rows();
  const Index k = b.rows();
  Matrix m(p + k, p + k);
  m.topLeftCorner(p, p) = a;
  m.bottomLeftCorner(k, p) = b;
  m.topRightCorner(p, k) = -b.transpose();
  m.bottomRightCorner(k, k).setZero();
  return m;
}

Jet generator(const Jet& a, const Jet& b) {
  const Jet both = stack(a, b);  // gives a missing slope its zeros
  const auto of = [&](const Matrix& m) {
    return generator(m.topRows(a.value.rows()), m.bottomRows(b.value.rows()));
  };
  return {of(both.value), both.moves() ? of(both.slope) : Matrix()};
}

}  // namespace stiefel::detail
