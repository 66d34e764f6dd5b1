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

Matrix retract_in_frame(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                        const Operand* direction) {
  const Operand step = tangent.formed();
  const Operand change = direction == nullptr ? Operand() : direction->formed();
  LocalQrBasis frame(point.formed().entries,
                     {&step.entries, direction == nullptr ? nullptr : &change.entries});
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

/// The formulas take skew(Uᵀξ) and ξ − UUᵀξ, so they restore a rounded tangent by themselves.
Matrix retract_by_blocks(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                         const Operand* direction, const OutputSpan* out) {
  require_shape(tangent.entries, point.entries.rows(), point.cols(), "the tangent");
  Jet overlap{point.overlap(tangent)};
  const bool is_on_group = map.on_group && point.rows() == point.cols();
  Jet square{is_on_group ? Matrix() : tangent.gram()};
  const double norm = is_on_group ? tangent.norm() : std::sqrt(square.value.trace());
  if (norm > kLongest) {
    require_moderate(tangent.entries, "the tangent");
  }
  require_skew_block(tangent, overlap.value, norm, "the tangent");
  if (direction != nullptr) {
    overlap.slope = point.overlap(*direction);
    require_skew_block(*direction, overlap.slope, direction->norm(), "the direction");
  }
  if (is_on_group) {
    const Jet offset = map.on_group(skew_part(overlap));
    return direction == nullptr
               ? combination({{point, offset.value}}, out, &point)
               : assemble_tall({offset, {}}, overlap, point, tangent, direction, out);
  }
  if (direction != nullptr) {
    square.slope = add_transpose(tangent.overlap(*direction), 1.0, 1.0);
  }
  const bool is_short = norm * norm <= kMostRoundings || frobenius(square.value) <= kMostRoundings;
  const double roundings = is_short ? 0.0 : norm_estimate(square.value);
  if (roundings <= map.largest_square) {
    std::optional<Blocks> blocks =
        map.blocks(skew_part(overlap), std::move(square) - gram(overlap));
    if (blocks && (is_short || roundings * norm_estimate(blocks->scale.value) <= kMostRoundings)) {
      return assemble_tall(std::move(*blocks), overlap, point, tangent, direction, out);
    }
  }
  return point.deliver_formed(retract_in_frame(map, point, tangent, direction), out);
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
                      const InputSpan& direction) {
  const Index p = point.cols();
  Matrix columns = allocate(point.rows(), p + direction.cols());
  add_into(columns.leftCols(p), point, tangent);
  const int exponent = excess_exponent(tangent);
  columns.leftCols(p) *= std::ldexp(1.0, -exponent);
  if (direction.size() != 0) {
    copy_into(columns.rightCols(p), direction);
  }
  Householder basis(std::move(columns));
  const Jet sum{basis.r().leftCols(p), basis.r().rightCols(direction.cols())};
  if (largest_entry(tangent) > kLongest) {
    require_well_conditioned(sum.value, map.ignores_column_scales);
  }
  const Jet factor = map.orthonormal_factor(sum);
  return std::move(basis).expand(factor.moves() ? times_power_of_two(factor.slope, -exponent)
                                                : factor.value);
}

/// Forms Z in `out`, and there turns it into ZN or its slope. False if Z is ill-conditioned.
bool normalise_in_place(const Normalisation& map, const InputSpan& point, const Operand& tangent,
                        const Operand& direction, const OutputSpan& out) {
  const Index p = point.cols();
  // Each piece of Z is squared while it is still in the cache.
  Jet square{
      sum_of_pieces(point.rows(), summed_rows(point.rows(), p, p), [&](Index first, Index rows) {
        const OutputSpan piece = out.middle_rows(first, rows);
        add_into(piece, point.middle_rows(first, rows), tangent.entries.middle_rows(first, rows));
        return tangent.with(piece).gram();
      })};
  if (!(identity_defect(square.value) <= kMostRoundings) &&
      !is_well_conditioned(square.value, kMostRoundings)) {
    return false;
  }
  if (direction.cols() != 0) {
    square.slope = add_transpose(tangent.with(out).overlap(direction), 1.0, 1.0);
  }
  const Jet normaliser = map.normaliser(square);
  multiply_bands_into(out, out, square.moves() ? normaliser.slope : normaliser.value);
  if (square.moves()) {
    multiply_into(out, direction.entries, normaliser.value, {.keep = 1.0});
  }
  return true;
}

/// The tangent, changed so that the entries of U plus it are the sum of the two when restored.
Operand restoring_step(const Operand& point, const Operand& tangent) {
  const Matrix normal = require_tangent(point, tangent, "the tangent");
  if (normal.size() == 0 && point.factor.size() == 0) {
    return tangent;
  }
  Matrix within = normal.size() == 0 ? point.factor : plus_identity(-normal);
  if (normal.size() != 0 && point.factor.size() != 0) {
    within = product(point.factor, within);
  }
  return plus_columns(tangent, point.with(point.entries), plus_identity(within, -1.0));
}

Matrix retract_by_normalising(const Normalisation& map, const Operand& point,
                              const Operand& tangent, const Operand* direction,
                              const OutputSpan* out) {
  const InputSpan& u = point.entries;
  const Operand step = restoring_step(point, tangent);
  const Operand change =
      direction == nullptr ? Operand() : checked_tangent(point, *direction, "the direction");
  if (out != nullptr && !may_overlap(*out, u) && !may_overlap(*out, step.entries) &&
      !may_overlap(*out, change.entries)) {
    if (normalise_in_place(map, u, step, change, *out)) {
      return {};
    }
  } else if (Matrix result = allocate(u.rows(), u.cols());
             normalise_in_place(map, u, step, change, result)) {
    return deliver(std::move(result), out);
  }
  return point.deliver_formed(normalise_long(map, point.with(u).formed().entries,
                                             step.formed().entries, change.formed().entries),
                              out);
}

Matrix retract_either_way(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                          const Operand* direction, const OutputSpan* out) {
  return map.normalisation.normaliser
             ? retract_by_normalising(map.normalisation, point, tangent, direction, out)
             : retract_by_blocks(map, point, tangent, direction, out);
}

Blocks inverse_blocks(const BlockInverse& map, const Operand& anchor, const Jet& overlap) {
  return map.on_group && anchor.rows() == anchor.cols() ? Blocks{map.on_group(overlap), {}}
                                                        : map(overlap);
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

Matrix assemble_tall(Blocks blocks, const Jet& overlap, const Operand& anchor,
                     const Operand& argument, const Operand* direction, const OutputSpan* out) {
  const Jet& scale = blocks.scale;
  if (blocks.top.value.size() == 0 && direction == nullptr) {
    return combination({{argument, scale.value}}, out, &anchor, -1.0);
  }
  if (blocks.top.value.size() == 0) {
    return combination({{argument, scale.slope}, {*direction, scale.value}}, out);
  }
  if (anchor.rows() == anchor.cols() && direction == nullptr) {  // nothing is normal to U
    return combination({{anchor, blocks.top.value}}, out);
  }
  if (anchor.rows() == anchor.cols()) {  // the direction is the leading term, and stays exact
    return combination({{anchor, blocks.top.slope - overlap.slope}}, out, direction);
  }
  add_product_to(blocks.top, overlap, scale, -1.0, Symmetry::none);
  if (direction == nullptr) {
    return combination({{anchor, blocks.top.value}, {argument, scale.value}}, out);
  }
  return combination(
      {{anchor, blocks.top.slope}, {argument, scale.slope}, {*direction, scale.value}}, out);
}

Matrix retraction_value(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                        const OutputSpan* out) {
  return retract_either_way(map, point, tangent, nullptr, out);
}

Matrix retraction_slope(const BlockRetraction& map, const Operand& point, const Operand& tangent,
                        const Operand& direction, const OutputSpan* out) {
  require_shape(direction.entries, point.entries.rows(), point.cols(), "the direction");
  return at_moderate_scale(direction, out, [&](const Operand& moderate, const OutputSpan* place) {
    return retract_either_way(map, point, tangent, &moderate, place);
  });
}

Matrix inverse_value(const BlockInverse& map, const Operand& anchor, const Operand& point,
                     const OutputSpan* out) {
  require_other_point(anchor, point, "the point");
  const Jet overlap{anchor.overlap(point)};
  return assemble_tall(inverse_blocks(map, anchor, overlap), overlap, anchor, point, nullptr, out);
}

Matrix inverse_slope(const BlockInverse& map, const Operand& anchor, const Operand& point,
                     const Operand& velocity, const OutputSpan* out) {
  require_other_point(anchor, point, "the point");
  const auto slope = [&](const Operand& moderate, const OutputSpan* place) {
    const Jet overlap{anchor.overlap(point), anchor.overlap(moderate)};
    return assemble_tall(inverse_blocks(map, anchor, overlap), overlap, anchor, point, &moderate,
                         place);
  };
  return at_moderate_scale(checked_tangent(point, velocity, "the velocity"), out, slope);
}

InverseJet inverse_jet(const BlockInverse& map, const Operand& anchor, const Operand& point,
                       const Operand& velocity) {
  require_other_point(anchor, point, "the point");
  const bool moves = velocity.entries.size() != 0;
  if (moves) {
    require_tangent(point, velocity, "the velocity");
  }
  InverseJet found{.overlap = anchor.overlap(point)};
  const auto invert = [&](const Operand& moderate, const OutputSpan* /*out*/) {
    const Jet overlap{found.overlap, moves ? anchor.overlap(moderate) : Matrix()};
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
