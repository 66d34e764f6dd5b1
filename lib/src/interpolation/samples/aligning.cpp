#include "interpolation/samples/aligning.hpp"

#include <algorithm>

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

void apply_signs(Datum& basis, const Vector& signs, const std::string& name, Remarks& remarks) {
  if (const std::vector<Index> flips = indices_where(signs.array() < 0); !flips.empty()) {
    rotate_by(basis, {signs.asDiagonal()});
    remarks.push_back({false, "aligned", name + ": flipped the sign of " + name_columns(flips)});
  }
}

void flip_signs(const Dataset& data, std::vector<Datum>& bases, Remarks& remarks) {
  const Matrix signs =
      consistent_signs(data.nodes, [&](Index i) -> const Matrix& { return bases[i].value; });
  for (Index i = 0; i < std::ssize(bases); ++i) {
    apply_signs(bases[i], signs.col(i), data.name(i), remarks);
  }
}

/// An anchor from outside takes its signs from the sample whose columns are most like its own.
void flip_outside_anchor(Dataset& data, Remarks& remarks) {
  const auto nearest = std::ranges::max_element(data.bases, {}, [&](const Datum& sample) {
    return sample.value.cwiseProduct(data.outside_anchor).colwise().sum().squaredNorm();
  });
  Datum anchor{std::move(data.outside_anchor)};
  apply_signs(anchor, matching_signs(nearest->value, anchor.value), "the anchor", remarks);
  data.outside_anchor = std::move(anchor.value);
}

/// The Q that brings the end of a step nearest to its start.
Matrix step_rotation(const Dataset& data, const Step& step, Alignment alignment) {
  return matching_rotation(data.bases[step.from].value, data.bases[step.to.sample].value, alignment,
                           data.is_complex);
}

/// Aligning to one anchor makes the bases a smooth function of the spans, which aligning to
/// neighbours does not. False if some sample is too far from the anchor for that.
bool rotate_to_anchor(Dataset& data, Alignment rotations, Remarks& remarks) {
  const Matrix anchor = data.anchor();
  const bool of_spans = data.freedom() == Freedom::span;
  for (Index i = 0; i < std::ssize(data.bases); ++i) {
    if (least_cosine(column_overlap(data.bases[i].value, anchor), data.freedom()) <
        (of_spans ? kDomainMargin : kLeastPhaseCosine)) {
      return false;
    }
    if (const double change = align_to(data.bases[i], anchor, data.freedom()); change != 0.0) {
      remarks.push_back({false, "aligned",
                         data.name(i) +
                             (of_spans ? ": rotated within its span by Procrustes alignment"
                                       : ": changed the phases of its columns") +
                             ", |Q - I| = " + show(change / data.unit())});
    }
  }
  return std::ranges::all_of(data.steps, [&](const Step& step) {
    return spectral_norm(plus_identity(step_rotation(data, step, rotations), -1.0)) <
           kFlippedRotation;
  });
}

/// Aligns the spans, or the phases of complex columns: to the anchor, or else along the steps.
void rotate_bases(Dataset& data, Remarks& remarks) {
  const Alignment rotations =
      data.freedom() == Freedom::span ? Alignment::procrustes : Alignment::signs;
  const std::size_t earlier_remarks = remarks.size();
  data.is_aligned_to_anchor = rotate_to_anchor(data, rotations, remarks);
  if (data.is_aligned_to_anchor) {
    return;
  }
  for (const Step& step : data.tree()) {
    rotate_by(data.bases[step.to.sample], {step_rotation(data, step, rotations)});
  }
  for (Datum& basis : data.bases) {
    // This removes the part of each derivative that only rotates the basis within its span.
    align_to(basis, basis.value, data.freedom());
  }
  remarks.resize(earlier_remarks);
  remarks.push_back({false, "aligned_to_neighbours",
                     "some samples lie too far from the anchor to be aligned to it, so each is "
                     "rotated to match its neighbour"});
}

/// After one period, the basis comes back rotated within its span. Where the alignment allows it,
/// that rotation is undone gradually along the curve. Otherwise it becomes the twist.
void close_curve(Dataset& data, Remarks& remarks) {
  const Step& closing = data.steps.back();
  // Modes with values have been ordered so that they come back in their own places.
  const bool is_ordered = data.alignment == Alignment::modes && data.values.size() != 0;
  const Matrix q = step_rotation(data, closing, is_ordered ? Alignment::signs : data.alignment);
  const bool is_continuous =
      data.freedom() == Freedom::span ||
      (data.freedom() == Freedom::phases && mixed_modes(mode_overlap(q, true)).empty());
  if (Matrix rate; is_continuous && succeeds([&] { rate = log_rotation(q); })) {
    rate /= -data.period.value_or(1.0);
    for (Index i = 0; i < std::ssize(data.bases); ++i) {
      const Matrix part = exp_skew((data.nodes(i, 0) - data.nodes(closing.to.sample, 0)) * rate);
      rotate_by(data.bases[i], {part, {product(part, rate)}});
    }
  } else if (!q.isIdentity(0.0)) {
    data.twist = q;
    remarks.push_back({data.freedom() != Freedom::span, "twisted",
                       "after one period the columns come back flipped or exchanged, so the "
                       "basis, though not its span, jumps where each period begins"});
  }
}

}  // namespace

void align_dataset(Dataset& data, Index leading, bool keeps_veerings, Remarks& remarks) {
  const bool of_spans = data.freedom() == Freedom::span;
  // Aligning a span mixes the leading columns with the others, so keep them as they were given.
  for (std::size_t i = 0; leading > 0 && i < data.bases.size(); ++i) {
    data.leading.push_back(of_spans ? Matrix(data.bases[i].value.leftCols(leading))
                                    : Matrix::Identity(data.columns, leading));
  }
  if (data.alignment == Alignment::none) {
    return;
  }
  if (data.alignment == Alignment::modes || (of_spans && data.values.size() != 0)) {
    track_modes(data, keeps_veerings, remarks);
  }
  if (of_spans && !data.has_snapshots) {
    data.originals = data.bases;
    if (Remarks unsaid; !data.is_complex) {
      flip_signs(data, data.originals, unsaid);
    }
  }
  if (data.freedom() != Freedom::none) {
    rotate_bases(data, remarks);
  } else {
    flip_signs(data, data.bases, remarks);
    if (data.outside_anchor.size() != 0) {
      flip_outside_anchor(data, remarks);
    }
  }
  if (data.period && (data.freedom() == Freedom::none || !data.is_aligned_to_anchor)) {
    close_curve(data, remarks);
  }
  for (std::size_t i = 0; of_spans && i < data.leading.size(); ++i) {
    data.leading[i] = transposed_product(data.bases[i].value, data.leading[i]);
  }
}

}  // namespace stiefel::detail
