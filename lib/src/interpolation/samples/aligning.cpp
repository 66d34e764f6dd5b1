#include "interpolation/samples/aligning.hpp"

#include <algorithm>

#include "interpolation/core/naming.hpp"
#include "interpolation/core/node_checks.hpp"
#include "interpolation/samples/mode_tracking.hpp"
#include "interpolation/samples/steps.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/rotations.hpp"

namespace stiefel::detail {
namespace {

/// If two neighbours that are both aligned to the anchor still differ by a rotation this large,
/// about 45°, the curve has passed a right angle to the anchor, where the nearest basis flips.
constexpr double kFlippedRotation = 0.75;

/// Below this cosine, a mode's phase against the anchor changes much faster than the mode.
constexpr double kLeastPhaseCosine = 0.3;

std::vector<std::vector<Index>> flip_signs(const Matrix& nodes, std::vector<Datum>& bases) {
  auto flipped = signs_to_flip(nodes, [&](Index i) -> const Matrix& { return bases[i].value; });
  for (std::size_t i = 0; i < bases.size(); ++i) {
    for (const Index j : flipped[i]) {
      bases[i].value.col(j) *= -1.0;
      for (Matrix& slope : bases[i].slopes) {
        slope.col(j) *= -1.0;
      }
    }
  }
  return flipped;
}

class Aligner {
 public:
  explicit Aligner(Dataset& data) : data_(data), steps_(unmeasured_steps(data)) {
    if (data.period) {
      closing_ = steps_.back();
      steps_.pop_back();
    }
  }

  std::vector<Remark> run(std::vector<Remark> earlier) {
    remarks_ = std::move(earlier);
    if (data_.freedom() != Freedom::none) {
      rotate_continuously();
    } else if (data_.alignment != Alignment::none) {
      note_flips(flip_signs(data_.nodes, data_.bases));
      match_outside_anchor();
      close_by_signs();
    }
    return std::move(remarks_);
  }

 private:
  const Matrix& point(Index i) const { return data_.bases[i].value; }
  Matrix overlap(Index a, Index b) const { return column_overlap(point(a), point(b)); }
  void note(const char* kind, std::string text) {
    remarks_.push_back({false, kind, std::move(text)});
  }

  void note_flips(const std::vector<std::vector<Index>>& flipped) {
    for (Index i = 0; i < std::ssize(flipped); ++i) {
      if (!flipped[i].empty()) {
        note("aligned", data_.name(i) + ": flipped the sign of " + name_columns(flipped[i]));
      }
    }
  }

  /// An anchor from outside takes its signs from the sample whose columns are most like its own.
  void match_outside_anchor() {
    Matrix& anchor = data_.outside_anchor;
    if (anchor.size() == 0) {
      return;
    }
    const auto nearest = std::ranges::max_element(data_.bases, {}, [&](const Datum& sample) {
      return sample.value.cwiseProduct(anchor).colwise().sum().squaredNorm();
    });
    const Vector signs = matching_signs(nearest->value, anchor);
    std::vector<Index> negated;
    for (Index j = 0; j < signs.size(); ++j) {
      if (signs[j] < 0) {
        anchor.col(j) *= -1.0;
        negated.push_back(j);
      }
    }
    if (!negated.empty()) {
      note("aligned", "the anchor: flipped the sign of " + name_columns(negated));
    }
  }

  Matrix closing_order(const Step& closing) const {
    // Modes with values have been ordered so that they come back in their own places.
    return data_.alignment == Alignment::modes && data_.values.size() == 0
               ? matching_order(overlap(closing.from, closing.to.sample), data_.is_complex)
               : Matrix::Identity(data_.columns, data_.columns);
  }

  void set_twist(Matrix twist) {
    if (!twist.isIdentity(0.0)) {
      data_.twist = std::move(twist);
      remarks_.push_back({data_.freedom() != Freedom::span, "twisted",
                          "after one period the columns come back flipped or exchanged, so the "
                          "basis, though not its span, jumps where each period begins"});
    }
  }

  void close_by_signs() {
    if (closing_) {
      const Matrix order = closing_order(*closing_);
      const Matrix first = product(point(closing_->to.sample), order);
      set_twist(order * matching_signs(point(closing_->from), first).asDiagonal());
    }
  }

  bool is_aligned(const Step& step) const {
    const Matrix q =
        procrustes_rotation({overlap(step.to.sample, step.from)}, data_.freedom()).value;
    return spectral_norm(plus_identity(q, -1.0)) < kFlippedRotation;
  }

  /// Aligning to one anchor makes the bases a smooth function of the spans, which aligning to
  /// neighbours does not. False if some sample is too far from the anchor for that.
  bool rotate_to_anchor() {
    const Matrix anchor = data_.anchor();
    std::vector<Remark> notes;
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      Datum q;
      if ((data_.freedom() == Freedom::phases &&
           least_cosine(column_overlap(point(i), anchor), Freedom::phases) < kLeastPhaseCosine) ||
          !succeeds([&] { q = rotation_towards(data_.bases[i], anchor, data_.freedom()); })) {
        return false;
      }
      rotate_by(data_.bases[i], q);
      if (const double change = plus_identity(q.value, -1.0).norm(); change != 0.0) {
        notes.push_back({false, "aligned",
                         data_.name(i) +
                             (data_.freedom() == Freedom::span
                                  ? ": rotated within its span by Procrustes alignment"
                                  : ": changed the phases of its columns") +
                             ", |Q - I| = " + show(change / data_.unit())});
      }
    }
    if (!std::ranges::all_of(steps_, [&](const Step& step) { return is_aligned(step); }) ||
        (closing_ && !is_aligned(*closing_))) {
      return false;
    }
    std::ranges::move(notes, std::back_inserter(remarks_));
    return true;
  }

  /// After one period the basis comes back rotated within its span. That rotation is undone
  /// gradually along the curve, unless it is a reflection or reorders the modes.
  void close_by_rotating(const Step& closing) {
    const Matrix order = closing_order(closing);
    const Matrix holonomy =
        procrustes_rotation({transposed_product(order, overlap(closing.to.sample, closing.from))},
                            data_.freedom())
            .value;
    Matrix rate;
    if (!order.isIdentity(0.0) || !succeeds([&] { rate = log_rotation(holonomy); })) {
      set_twist(product(order, holonomy));
      return;
    }
    rate /= -data_.period.value_or(1.0);
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      const Matrix q = exp_skew((data_.nodes(i, 0) - data_.nodes(closing.to.sample, 0)) * rate);
      rotate_by(data_.bases[i], {q, {product(q, rate)}});
    }
  }

  void rotate_continuously() {
    data_.is_aligned_to_anchor = rotate_to_anchor();
    if (data_.is_aligned_to_anchor) {
      return;
    }
    for (const Step& step : steps_) {
      rotate_by(data_.bases[step.to.sample],
                {procrustes_rotation({overlap(step.to.sample, step.from)}, data_.freedom()).value});
    }
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      // This removes the part of each derivative that only rotates the basis within its span.
      rotate_by(data_.bases[i], rotation_towards(data_.bases[i], point(i), data_.freedom()));
    }
    if (closing_) {
      close_by_rotating(*closing_);
    }
    note("aligned_to_neighbours",
         "some samples lie too far from the anchor to be aligned to it, so each is rotated to "
         "match its neighbour");
  }

  Dataset& data_;
  std::vector<Step> steps_;
  std::optional<Step> closing_;
  std::vector<Remark> remarks_;
};

}  // namespace

std::vector<Remark> align_dataset(Dataset& data, Index leading, bool keeps_veerings) {
  // Save the leading columns now, since aligning a span mixes them with the others.
  const bool of_spans = data.freedom() == Freedom::span;
  std::vector<Matrix> given;
  for (std::size_t i = 0; leading > 0 && of_spans && i < data.bases.size(); ++i) {
    given.emplace_back(data.bases[i].value.leftCols(leading));
  }
  std::vector<Remark> remarks = track_modes(data, keeps_veerings);
  if (of_spans && !data.has_snapshots) {
    data.originals = data.bases;
    if (!data.is_complex) {
      flip_signs(data.nodes, data.originals);
    }
  }
  remarks = Aligner(data).run(std::move(remarks));
  for (std::size_t i = 0; leading > 0 && i < data.bases.size(); ++i) {
    data.leading.push_back(of_spans ? transposed_product(data.bases[i].value, given[i])
                                    : Matrix::Identity(data.columns, leading));
  }
  return remarks;
}

}  // namespace stiefel::detail
