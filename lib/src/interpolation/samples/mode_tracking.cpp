#include <algorithm>
#include <cmath>
#include <set>

#include "interpolation/core/node_checks.hpp"
#include "interpolation/core/weights/partition.hpp"
#include "interpolation/samples/aligning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"

namespace stiefel::detail {
namespace {

/// Two values always count as one multiple eigenvalue if they differ by less than this fraction of
/// the sample's largest. An eigensolver's vectors are then any mixture, or soon will be.
constexpr double kRepeatedValue = 1e-8;

/// Rounded data may split a multiple eigenvalue by up to this fraction of its size.
constexpr double kRoundedSplit = 1e-4;

/// Such a split is attributed to rounding if it changes by this factor in one step.
constexpr double kErraticSplit = 1.5;

/// Below this cosine, the rotation of an eigenspace's basis to the anchor's is ill-conditioned.
constexpr double kLeastBlockCosine = 0.3;

/// Values are interpolated best along the shapes, unless two modes keep this cosine in their
/// places. At 0.3, one in 60 random problems had a true crossing taken for a veering.
constexpr double kRemainingCosineWithValues = 0.4;

using Columns = std::vector<Index>;

/// How far rounding of the data splits multiple eigenvalues. A true small split varies smoothly,
/// and one from rounding jumps about from sample to sample.
double rounding_of_values(const Dataset& data) {
  Matrix sorted = data.values;
  for (auto row : sorted.rowwise()) {
    std::sort(row.begin(), row.end());
  }
  const Matrix splits = sorted.rightCols(sorted.cols() - 1) - sorted.leftCols(sorted.cols() - 1);
  const double range = sorted.maxCoeff() - sorted.minCoeff();
  const double size_near_zero = 0.1 * sorted.col(sorted.cols() / 2).cwiseAbs().mean();
  double largest = 0.0;
  for (const Step& step : data.tree()) {
    for (Index j = 0; j < splits.cols(); ++j) {
      const double size = std::min(std::abs(sorted(step.from, j)) + size_near_zero, 10 * range);
      const auto [narrow, wide] = std::minmax({splits(step.from, j), splits(step.to.sample, j)});
      if (wide > kErraticSplit * narrow && narrow < kRoundedSplit * size) {
        largest = std::max(largest, wide < kRoundedSplit * size ? wide : narrow);
      }
    }
  }
  return 2 * largest;
}

class ModeTracker {
 public:
  explicit ModeTracker(Dataset& data)
      : data_(data),
        modes_(data.columns / data.width()),
        tolerance_(has_values() ? rounding_of_values(data) : 0.0),
        mode_of_(index_range(0, data.columns)) {
    for (Index& column : mode_of_) {
      column /= data.width();
    }
  }

  /// Matches each sample's modes to those of its neighbour.
  void follow_steps(bool keeps_veerings) {
    const auto steps = data_.tree();
    const auto mixes = [&](const Step& step) {
      return !mixed_modes(cosines(step.from, step.to.sample)).empty();
    };
    const bool favours_given_order = keeps_veerings && data_.nodes.cols() == 1 &&
                                     3 * std::ranges::count_if(steps, mixes) < std::ssize(steps);
    // The sample before each one. The first has the one on its other side, once that is in order.
    const Index root = steps[0].from;
    Columns previous = index_range(0, data_.nodes.rows());
    for (const Step& step : steps) {
      if (favours_given_order && step.from == root) {
        previous[root] = step.to.sample;
      }
    }
    if (has_values()) {
      // The sample at which the steps start may itself lie on a crossing.
      match(steps[0].to.sample, root, similarity(steps[0].to.sample, root));
    }
    for (const Step& step : steps) {
      const Index to = step.to.sample;
      Matrix scores = similarity(step.from, to);
      if (favours_given_order) {
        favour_given_order(scores, previous[step.from], step.from, to);
        previous[root] = step.from == root ? to : previous[root];
      } else if (!has_values()) {
        // A sample on a crossing holds any mixture of two modes, so the one before may match
        // better.
        const Matrix earlier = similarity(previous[step.from], to);
        scores = matched_sum(earlier) > matched_sum(scores) ? earlier : scores;
      }
      match(step.from, to, scores);
      previous[to] = step.from;
    }
  }

  /// Tracking follows a tree. Round a loop, two modes may come back exchanged, as at a conical
  /// intersection or a veering that only some steps resolve. No tracked order then suits all
  /// neighbours, but the order by value does, so those modes take it, or else their given one.
  void undo_contradictions() {
    if (data_.order == data_.order.row(0).replicate(data_.order.rows(), 1)) {
      return;
    }
    std::vector<std::pair<Index, Index>> pairs = neighbour_pairs(data_);
    if (data_.period && has_values()) {
      pairs.emplace_back(data_.steps.back().from, data_.steps.back().to.sample);
    }
    Columns places = index_range(0, modes_);
    Columns group = places;
    for (const auto& [i, j] : pairs) {
      const Matrix overlap = cosines(i, j);
      for (const Index b : mixed_modes(overlap)) {
        if (Index a = 0;
            overlap.col(b).maxCoeff(&a) > 0.5 && (equal_values(i) + equal_values(j))(a, b) == 0.0) {
          std::ranges::replace(group, Index{group[a]}, Index{group[b]});
        }
      }
    }
    if (group == places) {
      return;
    }
    std::ranges::stable_sort(places, {}, [&](Index a) { return group[a]; });
    for (Index i = 0; i < data_.nodes.rows(); ++i) {
      const Vector key = (has_values() ? data_.values : data_.order).row(i);
      Columns sorted = places;
      std::ranges::stable_sort(sorted, {}, [&](Index a) { return std::pair(group[a], key[a]); });
      Columns order(modes_);
      for (Index k = 0; k < modes_; ++k) {
        order[places[k]] = sorted[k];
      }
      permute(i, order);
    }
    for (const Step& step : data_.tree()) {
      match_eigenspaces(step.to.sample, point(step.from));
    }
  }

  /// Rotates the vectors of each multiple eigenvalue so that they vary smoothly.
  void smooth_eigenspaces() {
    Matrix always_equal = equal_values(0);
    for (Index i = 1; i < data_.nodes.rows(); ++i) {
      always_equal.array() *= equal_values(i).array();
    }
    resolve_crossings(always_equal);
    // Aligned to one anchor, an eigenspace's basis is a smooth function of that space.
    const Matrix& anchor = point(data_.anchor_sample);
    for (const Columns& space : eigenspaces(always_equal)) {
      const bool reaches = std::ranges::all_of(data_.bases, [&](const Datum& basis) {
        const Matrix overlap = column_overlap(block(basis.value, space), block(anchor, space));
        return least_cosine(overlap, Freedom::span) > kLeastBlockCosine;
      });
      for (Index i = 0; reaches && i < data_.nodes.rows(); ++i) {
        rotate_block(i, space, anchor);
      }
    }
  }

  /// Puts mode order[j] of a sample in place j.
  void permute(Index sample, const Columns& order) {
    if (std::ranges::is_sorted(order)) {
      return;
    }
    Matrix q = permutation_matrix(order, data_.is_complex);
    if (data_.is_square()) {
      q.rightCols(1) *= determinant_sign(q);  // A rotation must stay a rotation.
    }
    rotate_by(data_.bases[sample], {q});
    data_.order.row(sample) = data_.order(sample, order).eval();
    if (has_values()) {
      data_.values.row(sample) = data_.values(sample, order).eval();
    }
  }

 private:
  bool has_values() const { return data_.values.size() != 0; }
  const Matrix& point(Index sample) const { return data_.bases[sample].value; }

  Matrix cosines(Index from, Index to) const {
    return mode_overlap(column_overlap(point(from), point(to)), data_.is_complex);
  }

  static double matched_sum(const Matrix& scores) {
    return scores(index_range(0, scores.rows()), best_matches(scores)).trace();
  }

  /// 1 for each pair of a sample's modes that belong to one eigenvalue, and else 0.
  Matrix equal_values(Index sample) const {
    if (!has_values()) {
      return Matrix::Identity(modes_, modes_);
    }
    const Matrix values = data_.values.row(sample).replicate(modes_, 1);
    const double limit = std::max(tolerance_, kRepeatedValue * values.cwiseAbs().maxCoeff());
    return ((values - values.transpose()).array().abs() <= limit).cast<double>();
  }

  /// The cosine between each mode of `from` and the eigenspace of each mode of `to`. A difference
  /// in eigenvalue reduces it by up to a factor 2.
  Matrix similarity(Index from, Index to) const {
    if (!has_values()) {
      return cosines(from, to);
    }
    const Eigen::ArrayXXd a = data_.values.row(from).transpose().replicate(1, modes_);
    const Eigen::ArrayXXd b = data_.values.row(to).replicate(modes_, 1);
    return product(cosines(from, to).cwiseAbs2(), equal_values(to)).array().sqrt() *
           (a == b).select(1.0, 1.0 - 0.5 * (a - b).abs() / (a.abs() + b.abs()));
  }

  /// Where the columns of `from` would be at `to`, if each went on along the great circle on which
  /// it came from `earlier`.
  Matrix extrapolated(Index earlier, Index from, Index to) const {
    const double last = data_.nodes(from, 0) - data_.nodes(earlier, 0);
    const double next = data_.nodes(to, 0) - data_.nodes(from, 0);
    const double reach = std::abs(next) < 2 * std::abs(last) ? next / last : 2.0;
    const Matrix before =
        product(point(earlier),
                matching_rotation(point(from), point(earlier), Alignment::modes, data_.is_complex));
    const Eigen::ArrayXd angles =
        2 * (0.5 * (point(from) - before).colwise().norm().array()).min(1.0).asin() + kDomainMargin;
    return (point(from) * ((1 + reach) * angles).sin().matrix().asDiagonal() -
            before * (reach * angles).sin().matrix().asDiagonal())
        .colwise()
        .normalized();
  }

  /// Favours each mode's given place, unless the mode has left it completely. Modes that cross may
  /// also rotate into each other, but then they did so in the step before too.
  void favour_given_order(Matrix& scores, Index earlier, Index from, Index to) const {
    const Matrix ahead =
        mode_overlap(column_overlap(extrapolated(earlier, from, to), point(to)), data_.is_complex);
    for (Index j = 0; j < modes_; ++j) {
      const auto own = static_cast<Index>(data_.order(from, j));
      double& stays = scores(j, own);
      stays = std::max(stays, std::min(stays, ahead(j, own)) /
                                  (has_values() ? kRemainingCosineWithValues : kRemainingCosine));
    }
  }

  void match(Index from, Index to, const Matrix& scores) {
    permute(to, best_matches(scores));
    match_eigenspaces(to, point(from));
  }

  /// The columns of each multiple eigenvalue, from equal_values.
  std::set<Columns> eigenspaces(const Matrix& equal) const {
    std::set<Columns> spaces;
    for (const Index mode : indices_where(equal.colwise().sum().array() > 1.0)) {
      spaces.insert(indices_where(equal(mode_of_, mode).array() > 0.0));
    }
    return spaces;
  }

  static Matrix block(const Matrix& m, const Columns& columns) {
    return m(Eigen::seqN(0, m.rows()), columns);
  }

  void rotate_block(Index sample, const Columns& columns, const Matrix& towards) {
    Datum& basis = data_.bases[sample];
    Datum part{block(basis.value, columns)};
    for (const Matrix& slope : basis.slopes) {
      part.slopes.push_back(block(slope, columns));
    }
    succeeds([&] { align_to(part, block(towards, columns), Freedom::span); });
    basis.value(Eigen::seqN(0, data_.rows), columns) = part.value;
    for (std::size_t j = 0; j < basis.slopes.size(); ++j) {
      basis.slopes[j](Eigen::seqN(0, data_.rows), columns) = part.slopes[j];
    }
  }

  void match_eigenspaces(Index sample, const Matrix& towards) {
    for (const Columns& space : eigenspaces(equal_values(sample))) {
      rotate_block(sample, space, towards);
      rotate_block(sample, space, point(sample));  // This aligns the derivatives too.
    }
  }

  /// On a crossing, one neighbour separates the two modes only to first order. Interpolating the
  /// spectral projectors of the other samples separates them to high order.
  void resolve_crossings(const Matrix& always_equal) {
    Columns crossings;
    Columns others;
    for (const Index i : node_order(data_.nodes)) {
      if (equal_values(i) != always_equal) {
        crossings.push_back(i);
      } else if (others.empty() || precedes(data_.nodes, others.back(), i)) {
        others.push_back(i);
      }
    }
    if (crossings.empty() || others.size() < 2) {
      return;
    }
    const Index d = data_.nodes.cols();
    const Recipe recipe = d == 1 ? Recipe{.scheme = Scheme::polynomial, .window = 6}
                                 : Recipe{.scheme = Scheme::rbf, .degree = 7, .window = 25 * d};
    const Layout layout(data_.nodes, others, recipe, std::nullopt);
    const PartitionOfUnity weights(layout, recipe);
    const Matrix same_space = always_equal(mode_of_, mode_of_);
    for (const Index i : crossings) {
      succeeds([&] {
        Matrix expected = Matrix::Zero(data_.rows, data_.columns);
        const Vector position = layout.scaling.position(data_.nodes.row(i).transpose());
        for (const Term& term : flatten(weights.at(position, kValue))) {
          const Matrix& basis = point(layout.nodes[term.node].sample);
          add_product(expected, basis, column_overlap(basis, point(i)).cwiseProduct(same_space),
                      term.weight);
        }
        match_eigenspaces(
            i, expected.array().rowwise() / expected.colwise().norm().array().max(kDomainMargin));
      });
    }
  }

  Dataset& data_;
  Index modes_;
  double tolerance_;  // within which two values are equal
  Columns mode_of_;   // each column's mode
};

}  // namespace

void track_modes(Dataset& data, bool keeps_veerings, Remarks& remarks) {
  const Index modes = data.columns / data.width();
  const Eigen::RowVectorXd given =
      Eigen::RowVectorXd::NullaryExpr(modes, [](Index j) { return static_cast<double>(j); });
  data.order = given.replicate(data.nodes.rows(), 1);
  ModeTracker tracker(data);
  tracker.follow_steps(keeps_veerings);
  tracker.undo_contradictions();
  tracker.smooth_eigenspaces();

  Columns back = index_range(0, modes);
  const Index first = node_order(data.nodes)[0];
  std::ranges::sort(back, {}, [&](Index j) { return data.order(first, j); });
  for (Index i = 0; i < data.nodes.rows(); ++i) {
    tracker.permute(i, back);
    if (const Columns moved = indices_where(data.order.row(i).array() != given.array());
        !moved.empty()) {
      remarks.push_back({false, "aligned", data.name(i) + ": reordered " + name_columns(moved)});
    }
  }
}

}  // namespace stiefel::detail
