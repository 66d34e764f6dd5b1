#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "interpolation/core/gauge.hpp"
#include "interpolation/core/indices.hpp"
#include "interpolation/core/naming.hpp"
#include "interpolation/core/weights/layout.hpp"
#include "stiefel/interpolation/alignment.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::detail {

/// An edge from a sample to its neighbour.
struct Step {
  Node to;
  Index from = 0;
  double length = 0.0;  ///< in the scaled parameters; 0 for the step that closes a curve
  double gap = 0.0;     ///< ‖V − U‖_F
  double cosine = 1.0;  ///< of the largest angle between corresponding vectors, or between spans
  std::string warning;  ///< the text of the remark on it, if there is one
};

/// The samples as the methods see them: aligned, and in the frame's coordinates if there is one.
struct Dataset {
  Matrix nodes;             ///< one row for each sample, within the first period
  std::vector<Index> used;  ///< the samples that do not merely repeat another
  std::vector<Datum> bases;

  /// The snapshots, if all have the same size. Otherwise, for subspaces, the given bases with only
  /// their signs matched, which may be smoother than the Procrustes-aligned ones.
  std::vector<Datum> originals;
  bool has_snapshots = false;

  /// A row for each sample, and a column for each mode: which given column stands there, and its
  /// eigenvalue. Each may be empty.
  Matrix order;
  Matrix values;

  /// For each sample, the columns that matter, as combinations of its basis's. Empty if all do.
  std::vector<Matrix> leading;

  bool is_field = false;  ///< the `bases` are arbitrary matrices, interpolated linearly

  Index rows = 0;
  Index columns = 0;
  Index given_rows = 0;     ///< before the frame, which may leave out rows; 0 if unknown
  bool has_slopes = false;  ///< whether any sample has derivatives
  /// The samples whose derivatives are unknown. Their slopes are placeholders that get no weight.
  std::vector<bool> lacks_slopes;
  bool is_complex = false;
  Alignment alignment = Alignment::none;
  std::optional<double> period;
  Matrix twist;  ///< U(t + period) = U(t)·twist; empty for the identity

  Index anchor_sample = 0;
  Matrix outside_anchor;  ///< the anchor, unless it is empty
  bool is_aligned_to_anchor = true;
  std::vector<Step> steps;  ///< they join all samples, and close a closed curve

  /// A data-dependent order of the parameters, so that ties do not depend on the input order.
  std::vector<Index> axes;

  std::vector<ChartType> own_charts;
  std::function<std::string(Index)> name = numbered_sample;

  Freedom freedom() const;
  const Matrix& anchor() const;
  const ChartType& chart(std::string_view chart_name) const;
  Layout layout(const Recipe& recipe) const;
  Index axis(Index place) const { return axes.empty() ? place : axes[place]; }

  /// Whether enough samples are left to interpolate when one is taken away.
  bool has_spare_sample() const {
    return std::ssize(used) > (nodes.cols() == 1 ? 2 : nodes.cols() + 2);
  }

  /// The steps without the one that closes a curve: the minimum spanning tree of the nodes.
  std::span<const Step> tree() const { return std::span(steps).first(bases.size() - 1); }

  /// The real columns that stand for one mode.
  Index width() const { return is_complex ? 2 : 1; }

  bool is_square() const { return given_rows == columns; }

  /// Whether the samples are real square matrices with one determinant, as rotations are.
  bool is_in_one_component() const;

  bool is_twisted(int lap) const { return lap != 0 && twist.size() != 0; }
  Matrix twist_after(int laps) const;
  Datum basis_at(Node node) const;

  /// Lengths in the embedding are √2 times those of complex matrices.
  double unit() const;

  /// The distance between two bases, modulo the signs, phases or rotations that freedom() allows.
  double error(const Matrix& a, const Matrix& b) const;

  /// The same in the columns that matter, for a `b` that is aligned like that sample's basis.
  double error_near(const Matrix& a, const Matrix& b, Index sample) const;

  Index leading_columns() const { return leading.empty() ? columns : leading[0].cols(); }

  /// The most that error() can be.
  double largest_error() const;

  /// A matrix whose rows count an embedding's columns, with those rows in an embedding's order.
  Matrix with_embedded_rows(Matrix m) const;

  /// Replaces the sample index in an exception by the user's name for that sample.
  void rename(Error& error) const;
};

}  // namespace stiefel::detail
