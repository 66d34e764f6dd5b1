#include "interpolation/samples/mode_tracking.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "interpolation/core/naming.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/samples/steps.hpp"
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

/// The number of neighbours from which the vectors at an eigenvalue crossing are interpolated.
constexpr std::size_t kSamplesAtCrossing = 6;

using Columns = std::vector<Index>;

class ModeTracker {
 public:
  explicit ModeTracker(Dataset& data)
      : data_(data), width_(data.is_complex ? 2 : 1), modes_(data.columns / width_) {
    data.order = Vector::LinSpaced(modes_, 0.0, static_cast<double>(modes_ - 1))
                     .array()
                     .round()
                     .matrix()
                     .transpose()
                     .replicate(data.nodes.rows(), 1);
  }

  std::vector<Remark> run(bool keeps_veerings) {
    std::vector<Step> steps = unmeasured_steps(data_);
    steps.resize(data_.bases.size() - 1);
    if (has_values()) {
      follow_values(steps);
    } else {
      follow_shapes(steps, keeps_veerings && data_.nodes.cols() == 1 && come_sorted(steps));
    }
    const bool was_undone = undo_contradictions();
    if (has_values()) {
      align_blocks(was_undone ? steps : std::vector<Step>());
    }
    Matrix back = Matrix::Zero(modes_, modes_);
    for (Index j = 0, first = node_order(data_.nodes)[0]; j < modes_; ++j) {
      back(j, static_cast<Index>(data_.order(first, j))) = 1.0;
    }
    std::vector<Remark> remarks;
    for (Index i = 0; i < data_.nodes.rows(); ++i) {
      permute(i, back);
      Columns moved;
      for (Index j = 0; j < modes_; ++j) {
        if (data_.order(i, j) != static_cast<double>(j)) {
          moved.push_back(j);
        }
      }
      if (!moved.empty()) {
        remarks.push_back({false, "aligned", data_.name(i) + ": reordered " + name_columns(moved)});
      }
    }
    return remarks;
  }

 private:
  bool has_values() const { return data_.values.size() != 0; }

  Matrix cosines(Index from, Index to) const {
    return mode_overlap(column_overlap(data_.bases[from].value, data_.bases[to].value),
                        data_.is_complex);
  }

  /// Column j of the permutation has its 1 at the mode that goes to place j.
  void permute(Index sample, const Matrix& permutation) {
    if (permutation.isIdentity(0.0)) {
      return;
    }
    Matrix wide = Matrix::Zero(data_.columns, data_.columns);
    for (Index part = 0; part < width_; ++part) {
      wide(Eigen::seqN(part, modes_, width_), Eigen::seqN(part, modes_, width_)) = permutation;
    }
    if (data_.is_square()) {
      wide.rightCols(1) *= determinant_sign(wide);  // A rotation must stay a rotation.
    }
    rotate_columns(data_.bases[sample], wide);
    data_.order.row(sample) = product(data_.order.row(sample), permutation);
    if (has_values()) {
      data_.values.row(sample) = product(data_.values.row(sample), permutation);
    }
  }

  bool come_sorted(const std::vector<Step>& steps) const {
    const auto reorders = [&](const Step& step) {
      return !mixed_modes(cosines(step.from, step.to.sample)).empty();
    };
    return 3 * std::ranges::count_if(steps, reorders) < std::ssize(steps);
  }

  /// Where the columns of `from` would be at `to`, if they went on as they came from `earlier`.
  Matrix extrapolated(Index earlier, Index from, Index to) const {
    const Matrix& before = data_.bases[earlier].value;
    const Matrix& basis = data_.bases[from].value;
    const double last = data_.nodes(from, 0) - data_.nodes(earlier, 0);
    const double next = data_.nodes(to, 0) - data_.nodes(from, 0);
    const double reach = std::abs(next) < 2 * std::abs(last) ? next / last : 2.0;
    const Matrix matching = matching_rotation(basis, before, Alignment::modes, data_.is_complex);
    return ((1 + reach) * basis - reach * product(before, matching)).colwise().normalized();
  }

  /// Favours each mode's given place, unless the mode has left it completely. Modes that cross may
  /// also rotate into each other, but then they did so in the step before too.
  void favour_given_order(Matrix& overlap, Index earlier, Index from, Index to) const {
    const Matrix ahead = mode_overlap(
        column_overlap(extrapolated(earlier, from, to), data_.bases[to].value), data_.is_complex);
    for (Index j = 0; j < modes_; ++j) {
      const auto own = static_cast<Index>(data_.order(from, j));
      double& stays = overlap(j, own);
      stays = std::max(stays, std::min(stays, ahead(j, own)) / kRemainingCosine);
    }
  }

  void follow_shapes(const std::vector<Step>& steps, bool prefers_given_order) {
    Columns previous(data_.bases.size(), -1);
    for (const Step& step : steps) {
      Matrix overlap = cosines(step.from, step.to.sample);
      const auto quality = [](const Matrix& m) {
        return product(m, matching_order(m, false)).trace();
      };
      if (prefers_given_order) {
        // Before the middle sample, where the steps start, lies its other neighbour.
        Index earlier = previous[step.from] >= 0 ? previous[step.from] : step.from;
        for (std::size_t k = 0; earlier == step.from && k < steps.size(); ++k) {
          if (steps[k].from == step.from && &steps[k] != &step) {
            earlier = steps[k].to.sample;
          }
        }
        favour_given_order(overlap, earlier, step.from, step.to.sample);
      } else if (previous[step.from] >= 0) {
        // A sample on a crossing holds any mixture of two modes, so the one before may match
        // better.
        const Matrix earlier = cosines(previous[step.from], step.to.sample);
        overlap = quality(earlier) > quality(overlap) ? earlier : overlap;
      }
      permute(step.to.sample, matching_order(overlap, false));
      previous[step.to.sample] = step.from;
    }
  }

  bool share_value(Index sample, Index a, Index b) const {
    const auto values = data_.values.row(sample);
    return std::abs(values[a] - values[b]) <=
           std::max(value_tolerance_, kRepeatedValue * values.cwiseAbs().maxCoeff());
  }

  /// How far rounding of the data splits multiple eigenvalues. A true small split varies smoothly,
  /// and one from rounding jumps about from sample to sample.
  double rounding_of_values(const std::vector<Step>& steps) const {
    Matrix sorted = data_.values;
    for (auto row : sorted.rowwise()) {
      std::sort(row.begin(), row.end());
    }
    const Matrix splits = sorted.rightCols(modes_ - 1) - sorted.leftCols(modes_ - 1);
    const double range = sorted.maxCoeff() - sorted.minCoeff();
    const double size_near_zero = 0.1 * sorted.col(modes_ / 2).cwiseAbs().mean();
    double largest = 0.0;
    for (const Step& step : steps) {
      for (Index j = 0; j + 1 < modes_; ++j) {
        const double size = std::min(std::abs(sorted(step.from, j)) + size_near_zero, 10 * range);
        const auto [narrow, wide] = std::minmax({splits(step.from, j), splits(step.to.sample, j)});
        if (wide > kErraticSplit * narrow && narrow < kRoundedSplit * size) {
          largest = std::max(largest, wide < kRoundedSplit * size ? wide : narrow);
        }
      }
    }
    return 2 * largest;
  }

  /// Tracking follows a tree. Round a loop, two modes may come back exchanged, as at a conical
  /// intersection or a veering that only some steps resolve. No tracked order then suits all
  /// neighbours, but the order by value does, so those modes take it, or else their given one.
  bool undo_contradictions() {
    if (data_.order == data_.order.row(0).replicate(data_.order.rows(), 1)) {
      return false;
    }
    std::vector<std::pair<Index, Index>> pairs = neighbour_pairs(data_);
    if (data_.period && has_values()) {
      const Step closing = unmeasured_steps(data_).back();
      pairs.emplace_back(closing.from, closing.to.sample);
    }
    Columns group(modes_);
    std::iota(group.begin(), group.end(), Index{0});
    for (const auto& [i, j] : pairs) {
      const Matrix overlap = cosines(i, j);
      for (const Index b : mixed_modes(overlap)) {
        Index a = 0;
        if (overlap.col(b).maxCoeff(&a) > 0.5 &&
            !(has_values() && (share_value(i, a, b) || share_value(j, a, b)))) {
          std::ranges::replace(group, Index{group[a]}, Index{group[b]});
        }
      }
    }
    const auto groups = blocks([&](Index a, Index b) { return group[a] == group[b]; });
    for (Index i = 0; !groups.empty() && i < data_.nodes.rows(); ++i) {
      const Vector key = (has_values() ? data_.values : data_.order).row(i);
      Columns places(modes_);
      std::iota(places.begin(), places.end(), Index{0});
      Columns modes = places;
      std::ranges::stable_sort(places, {}, [&](Index a) { return group[a]; });
      std::ranges::stable_sort(modes, {}, [&](Index a) { return std::pair(group[a], key[a]); });
      Matrix permutation = Matrix::Zero(modes_, modes_);
      for (Index k = 0; k < modes_; ++k) {
        permutation(modes[k], places[k]) = 1.0;
      }
      permute(i, permutation);
    }
    return !groups.empty();
  }

  /// The columns of each group of two or more modes.
  std::vector<Columns> blocks(const std::function<bool(Index, Index)>& belong_together) const {
    std::vector<Columns> all;
    std::vector<bool> is_taken(modes_);
    for (Index a = 0; a < modes_; ++a) {
      Columns columns;
      for (Index b = a; b < modes_ && (b > a || !is_taken[a]); ++b) {
        if (!is_taken[b] && belong_together(a, b)) {
          is_taken[b] = true;
          for (Index part = 0; part < width_; ++part) {
            columns.push_back(width_ * b + part);
          }
        }
      }
      if (std::ssize(columns) > width_) {
        all.push_back(std::move(columns));
      }
    }
    return all;
  }

  Matrix block_of(const Matrix& m, const Columns& columns) const {
    return m(Eigen::seqN(0, data_.rows), columns);
  }

  void rotate_block(Index sample, const Columns& columns, const Matrix& towards) {
    Datum& basis = data_.bases[sample];
    Datum block{block_of(basis.value, columns)};
    for (const Matrix& slope : basis.slopes) {
      block.slopes.push_back(block_of(slope, columns));
    }
    succeeds([&] { align_to(block, block_of(towards, columns), Freedom::span); });
    basis.value(Eigen::seqN(0, data_.rows), columns) = block.value;
    for (std::size_t j = 0; j < basis.slopes.size(); ++j) {
      basis.slopes[j](Eigen::seqN(0, data_.rows), columns) = block.slopes[j];
    }
  }

  /// Matches each mode to the eigenspace onto which it has the largest projection. A difference in
  /// eigenvalue reduces that score by up to a factor 2.
  void match(Index from, Index to) {
    const Matrix squares = cosines(from, to).array().square();
    Matrix similarity = Matrix::Zero(modes_, modes_);
    for (Index j = 0; j < modes_; ++j) {
      for (Index k = 0; k < modes_; ++k) {
        similarity.col(j) += (share_value(to, j, k) ? 1.0 : 0.0) * squares.col(k);
      }
      for (Index i = 0; i < modes_; ++i) {
        const double a = data_.values(from, i);
        const double b = data_.values(to, j);
        const double gap = a == b ? 0.0 : std::abs(a - b) / (std::abs(a) + std::abs(b));
        similarity(i, j) = std::sqrt(similarity(i, j)) * (1.0 - 0.5 * gap);
      }
    }
    permute(to, matching_order(similarity, false));
    match_blocks(from, to);
  }

  void match_blocks(Index from, Index to) {
    for (const Columns& columns : blocks([&](Index a, Index b) { return share_value(to, a, b); })) {
      rotate_block(to, columns, data_.bases[from].value);
      rotate_block(to, columns, data_.bases[to].value);  // This aligns the derivatives too.
    }
  }

  /// The nearest of `others` on the line through a sample along an axis, with their weights in the
  /// polynomial through them.
  std::vector<std::pair<Index, double>> weights_along(Index axis, Index sample,
                                                      Columns others) const {
    const auto offset = [&](Index k) { return data_.nodes(k, axis) - data_.nodes(sample, axis); };
    std::erase_if(others, [&](Index k) {
      return offset(k) == 0.0 ||
             (data_.nodes.row(k).array() != data_.nodes.row(sample).array()).count() > 1;
    });
    const std::size_t count = std::min(others.size(), kSamplesAtCrossing);
    std::ranges::partial_sort(others, others.begin() + static_cast<Index>(count), {},
                              [&](Index k) { return std::pair(std::abs(offset(k)), offset(k)); });
    others.resize(count > 1 ? count : 0);
    std::vector<std::pair<Index, double>> weights;
    for (const Index k : others) {
      double& weight = weights.emplace_back(k, 1.0).second;
      for (const Index other : others) {
        weight *= other == k ? 1.0 : offset(other) / (offset(other) - offset(k));
      }
    }
    return weights;
  }

  /// On a crossing, one neighbour separates the two modes only to first order. Interpolating the
  /// spectral projectors of several neighbours separates them to high order.
  void resolve_crossings(const std::function<bool(Index, Index)>& always_share) {
    const std::vector<Columns> persistent = blocks(always_share);
    const auto blocks_at = [&](Index i) {
      return blocks([&](Index a, Index b) { return share_value(i, a, b); });
    };
    Columns crossings;
    Columns others;
    for (const Index i : node_order(data_.nodes)) {
      if (blocks_at(i) != persistent) {
        crossings.push_back(i);
      } else if (others.empty() || data_.nodes.row(others.back()) != data_.nodes.row(i)) {
        others.push_back(i);
      }
    }
    Matrix same_space(data_.columns, data_.columns);
    for (Index k = 0; k < same_space.size(); ++k) {
      same_space(k) = always_share(k / data_.columns / width_, k % data_.columns / width_) ? 1 : 0;
    }
    for (const Index i : crossings) {
      // The less a line's weights magnify errors, the more it counts.
      Matrix expected = Matrix::Zero(data_.rows, data_.columns);
      for (Index axis = 0; axis < data_.nodes.cols(); ++axis) {
        const auto weights = weights_along(axis, i, others);
        double magnification = 0.0;
        for (const auto& [k, weight] : weights) {
          magnification += std::abs(weight);
        }
        for (const auto& [k, weight] : weights) {
          const Matrix& basis = data_.bases[k].value;
          add_product(expected, basis,
                      column_overlap(basis, data_.bases[i].value).cwiseProduct(same_space),
                      weight / std::pow(magnification, 4));
        }
      }
      if (expected.isZero(0.0)) {
        continue;
      }
      expected.colwise().normalize();
      for (const Columns& columns : blocks_at(i)) {
        rotate_block(i, columns, expected);
        rotate_block(i, columns, data_.bases[i].value);
      }
    }
  }

  void follow_values(const std::vector<Step>& steps) {
    value_tolerance_ = rounding_of_values(steps);
    // The sample at which the steps start may itself lie on a crossing.
    match(steps[0].to.sample, steps[0].from);
    for (const Step& step : steps) {
      match(step.from, step.to.sample);
    }
  }

  /// Rotates the vectors of each multiple eigenvalue so that they vary smoothly.
  void align_blocks(const std::vector<Step>& reordered) {
    for (const Step& step : reordered) {
      match_blocks(step.from, step.to.sample);
    }
    const auto always_share = [&](Index a, Index b) {
      bool shares = true;
      for (Index i = 0; shares && i < data_.nodes.rows(); ++i) {
        shares = share_value(i, a, b);
      }
      return shares;
    };
    resolve_crossings(always_share);
    // Aligned to one anchor, an eigenspace's basis is a smooth function of that space.
    for (const Columns& columns : blocks(always_share)) {
      const Matrix anchor = block_of(data_.bases[data_.anchor_sample].value, columns);
      const bool reaches = std::ranges::all_of(data_.bases, [&](const Datum& basis) {
        return least_cosine(column_overlap(block_of(basis.value, columns), anchor), Freedom::span) >
               kLeastBlockCosine;
      });
      for (Index i = 0; reaches && i < data_.nodes.rows(); ++i) {
        rotate_block(i, columns, data_.bases[data_.anchor_sample].value);
      }
    }
  }

  Dataset& data_;
  Index width_;
  Index modes_;
  double value_tolerance_ = 0.0;
};

}  // namespace

std::vector<Remark> track_modes(Dataset& data, bool keeps_veerings) {
  const bool tracks = data.alignment == Alignment::modes ||
                      (data.alignment == Alignment::procrustes && data.values.size() != 0);
  return tracks ? ModeTracker(data).run(keeps_veerings) : std::vector<Remark>();
}

}  // namespace stiefel::detail
