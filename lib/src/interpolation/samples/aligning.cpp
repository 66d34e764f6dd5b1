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

/// Neighbours that the anchor leaves turned against each other by more than this, about 45°, have
/// passed a right angle to it, where the nearest basis flips.
constexpr double kFlippedTurn = 0.75;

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
    if (data_.freedom() == Freedom::span && !data_.has_snapshots) {
      const Matrix still = Matrix::Zero(data_.columns, data_.columns);
      data_.turns.assign(data_.bases.size(),
                         {plus_identity(still), std::vector(data_.bases[0].slopes.size(), still)});
    }
    if (data_.freedom() != Freedom::none) {
      turn_freely();
    } else if (data_.alignment != Alignment::none) {
      tell_of_flips(flip_signs(data_.nodes, data_.bases));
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

  void turn_sample(Index i, const Datum& q) {
    turn_by(data_.bases[i], q);
    if (!data_.turns.empty()) {
      turn_by(data_.turns[i], q);
    }
  }

  void tell_of_flips(const std::vector<std::vector<Index>>& flipped) {
    for (Index i = 0; i < std::ssize(flipped); ++i) {
      if (!flipped[i].empty()) {
        note("aligned", data_.name(i) + ": flipped the sign of " + name_columns(flipped[i]));
      }
    }
    if (remarks_.empty()) {
      note("unchanged", "the signs already agree, so alignment changed nothing");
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

  bool agrees(const Step& step) const {
    const Matrix q = nearest_turn({overlap(step.to.sample, step.from)}, data_.freedom()).value;
    return spectral_norm(plus_identity(q, -1.0)) < kFlippedTurn;
  }

  /// That makes the bases a smooth function of the spans, which aligning to neighbours does not.
  bool turn_to_anchor() {
    const Matrix anchor = data_.anchor();
    std::vector<Remark> notes;
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      Datum q;
      if ((data_.freedom() == Freedom::phases &&
           least_cosine(column_overlap(point(i), anchor), Freedom::phases) < kLeastPhaseCosine) ||
          !succeeds([&] { q = turn_towards(data_.bases[i], anchor, data_.freedom()); })) {
        return false;
      }
      turn_sample(i, q);
      if (const double change = plus_identity(q.value, -1.0).norm(); change != 0.0) {
        notes.push_back({false, "aligned",
                         data_.name(i) +
                             (data_.freedom() == Freedom::span
                                  ? ": rotated within its span by Procrustes alignment"
                                  : ": turned the phases of its columns") +
                             ", |Q - I| = " + show(change / data_.unit())});
      }
    }
    if (!std::ranges::all_of(steps_, [&](const Step& step) { return agrees(step); }) ||
        (closing_ && !agrees(*closing_))) {
      return false;
    }
    std::ranges::move(notes, std::back_inserter(remarks_));
    return true;
  }

  /// What is left over after one period is shared out along it, if it is a rotation.
  void close_by_turning(const Step& closing) {
    const Matrix order = closing_order(closing);
    const Matrix rest =
        nearest_turn({transposed_product(order, overlap(closing.to.sample, closing.from))},
                     data_.freedom())
            .value;
    Matrix spin;
    if (!order.isIdentity(0.0) || !succeeds([&] { spin = log_rotation(rest); })) {
      set_twist(product(order, rest));
      return;
    }
    spin /= -data_.period.value_or(1.0);
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      const Matrix q = exp_skew((data_.nodes(i, 0) - data_.nodes(closing.to.sample, 0)) * spin);
      turn_sample(i, {q, {product(q, spin)}});
    }
  }

  void turn_freely() {
    data_.is_aligned_to_anchor = turn_to_anchor();
    if (data_.is_aligned_to_anchor) {
      return;
    }
    for (const Step& step : steps_) {
      turn_sample(step.to.sample,
                  {nearest_turn({overlap(step.to.sample, step.from)}, data_.freedom()).value});
    }
    for (Index i = 0; i < std::ssize(data_.bases); ++i) {
      // No slope turns the basis any more.
      turn_sample(i, turn_towards(data_.bases[i], point(i), data_.freedom()));
    }
    if (closing_) {
      close_by_turning(*closing_);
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
  // The columns of a span are told apart only as they were given.
  const bool of_spans = data.freedom() == Freedom::span;
  std::vector<Matrix> given;
  for (std::size_t i = 0; leading > 0 && of_spans && i < data.bases.size(); ++i) {
    given.emplace_back(data.bases[i].value.leftCols(leading));
  }
  std::vector<Remark> remarks = track_modes(data, keeps_veerings);
  remarks = Aligner(data).run(std::move(remarks));
  for (std::size_t i = 0; leading > 0 && i < data.bases.size(); ++i) {
    data.leading.push_back(of_spans ? transposed_product(data.bases[i].value, given[i])
                                    : Matrix::Identity(data.columns, leading));
  }
  return remarks;
}

void restore_originals(Dataset& data) {
  if (data.turns.empty()) {
    return;
  }
  data.originals = data.bases;
  for (std::size_t i = 0; i < data.turns.size(); ++i) {
    Datum& back = data.turns[i];
    back.value.transposeInPlace();
    for (Matrix& slope : back.slopes) {
      slope.transposeInPlace();
    }
    turn_by(data.originals[i], back);
  }
  data.turns.clear();
  if (!data.is_complex) {
    flip_signs(data.nodes, data.originals);
  }
}

}  // namespace stiefel::detail
