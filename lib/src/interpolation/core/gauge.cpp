#include "interpolation/core/gauge.hpp"

#include "interpolation/core/indices.hpp"
#include "linalg/embedding.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// The part of an overlap on which the best Q of the group depends.
Matrix free_part(const Matrix& overlap, Freedom freedom) {
  if (freedom == Freedom::span || overlap.size() == 0) {
    return overlap;
  }
  Matrix blocks = Matrix::Zero(overlap.rows(), overlap.cols());
  for (Index j = 0; j < overlap.cols(); j += 2) {
    blocks.block(j, j, 2, 2) = complex_part(overlap.block(j, j, 2, 2));
  }
  return blocks;
}

}  // namespace

Matrix column_overlap(MatrixView u, MatrixView v) {
  if (u.size() == 0 || u.rows() != v.rows() || u.cols() != v.cols()) {
    throw InvalidArgument("the bases to align must have one shape, and not be empty");
  }
  Matrix overlap = transposed_product(u, v);
  if (!overlap.allFinite()) {
    throw InvalidArgument("the bases to align must be finite");
  }
  return overlap;
}

Jet procrustes_rotation(const Jet& overlap, Freedom freedom) {
  const Jet seen{free_part(overlap.value, freedom), free_part(overlap.slope, freedom)};
  try {
    return polar(seen).orthonormal;
  } catch (const DomainError&) {
    if (seen.moves()) {
      throw;
    }
    // The shift breaks the tie while preserving any complex structure.
    return polar(plus_identity(seen, kDomainMargin)).orthonormal;
  }
}

double least_cosine(const Matrix& overlap, Freedom freedom) {
  return singular_values(free_part(overlap, freedom)).minCoeff();
}

void take_polar_factor(Datum& datum) {
  for (Matrix& slope : datum.slopes) {
    slope = polar(Jet{datum.value, slope}).orthonormal.slope;
  }
  datum.value = polar(datum.value).orthonormal;
}

void rotate_by(Datum& datum, const Datum& q) {
  for (std::size_t j = 0; j < datum.slopes.size(); ++j) {
    datum.slopes[j] = product(datum.slopes[j], q.value);
    if (!q.slopes.empty()) {
      add_product(datum.slopes[j], datum.value, q.slopes[j]);
    }
  }
  if (!q.value.isIdentity(0.0)) {
    datum.value = product(datum.value, q.value);
  }
}

double align_to(Datum& datum, MatrixView reference, Freedom freedom) {
  const Matrix overlap = column_overlap(datum.value, reference);
  if (least_cosine(overlap, freedom) < kDomainMargin) {
    throw DomainError(DomainError::Reason::singular,
                      "its span holds a direction at right angles to the span of the anchor");
  }
  // Leave the reference bitwise unchanged, since the anchor is recognised by equality.
  Datum q{datum.value == reference ? Matrix::Identity(overlap.rows(), overlap.cols())
                                   : procrustes_rotation({overlap}, freedom).value};
  for (const Matrix& slope : datum.slopes) {
    q.slopes.push_back(
        procrustes_rotation({overlap, column_overlap(slope, reference)}, freedom).slope);
  }
  rotate_by(datum, q);
  return plus_identity(q.value, -1.0).norm();
}

Matrix mode_overlap(const Matrix& overlap, bool is_complex) {
  const Index width = is_complex ? 2 : 1;
  Matrix sizes(overlap.rows() / width, overlap.cols() / width);
  for (Index j = 0; j < sizes.cols(); ++j) {
    for (Index i = 0; i < sizes.rows(); ++i) {
      sizes(i, j) = overlap.col(width * j).segment(width * i, width).norm();
    }
  }
  return sizes;
}

std::vector<Index> mixed_modes(const Matrix& sizes) {
  return indices_where(sizes.diagonal().array() < sizes.colwise().maxCoeff().transpose().array());
}

std::vector<Index> best_matches(Matrix scores) {
  // Greedy is best here: a cosine above 1/√2 is the largest of both its row and its column.
  std::vector<Index> order(scores.cols());
  for (Index k = 0; k < scores.cols(); ++k) {
    Index place = 0;
    Index mode = 0;
    scores.maxCoeff(&place, &mode);
    order[place] = mode;
    scores.row(place).setConstant(-1.0);
    scores.col(mode).setConstant(-1.0);
  }
  return order;
}

Matrix permutation_matrix(const std::vector<Index>& order, bool is_complex) {
  const Index width = is_complex ? 2 : 1;
  Matrix q = Matrix::Zero(width * std::ssize(order), width * std::ssize(order));
  for (Index j = 0; j < std::ssize(order); ++j) {
    q.block(width * order[j], width * j, width, width).setIdentity();
  }
  return q;
}

Matrix matching_order(const Matrix& overlap, bool is_complex) {
  return permutation_matrix(best_matches(mode_overlap(overlap, is_complex)), is_complex);
}

Matrix matching_rotation(MatrixView u, MatrixView v, Alignment alignment, bool is_complex) {
  if (alignment == Alignment::modes) {
    const Matrix order = matching_order(column_overlap(u, v), is_complex);
    return product(order, matching_rotation(u, product(v, order), Alignment::signs, is_complex));
  }
  if (alignment == Alignment::signs && !is_complex) {
    return matching_signs(u, v).asDiagonal();
  }
  const Freedom freedom = alignment == Alignment::signs ? Freedom::phases : Freedom::span;
  return procrustes_rotation({column_overlap(v, u)}, freedom).value;
}

Matrix consistent_signs(MatrixView nodes, const std::function<const Matrix&(Index)>& point) {
  Matrix signs = Matrix::Ones(point(0).cols(), nodes.rows());
  for (const auto& [sample, neighbour] : neighbour_tree(nodes)) {
    signs.col(sample) =
        matching_signs(point(neighbour), point(sample)).cwiseProduct(signs.col(neighbour));
  }
  const Vector votes = signs.rowwise().sum();
  Vector majority = votes.unaryExpr([](double vote) { return vote < 0 ? -1.0 : 1.0; });
  if (point(0).rows() == point(0).cols()) {
    // All now have one determinant. It must be the one that most were given with.
    const double kept = (majority.asDiagonal() * signs).colwise().prod().sum();
    Index closest_vote = 0;
    votes.cwiseAbs().minCoeff(&closest_vote);
    majority[closest_vote] *= kept < 0 ? -1.0 : 1.0;
  }
  return majority.asDiagonal() * signs;
}

}  // namespace stiefel::detail
