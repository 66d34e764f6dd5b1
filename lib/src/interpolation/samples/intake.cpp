#include "interpolation/samples/intake.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "interpolation/core/dominant.hpp"
#include "linalg/checks.hpp"
#include "stiefel/geometry/repair.hpp"
#include "stiefel/linalg/decompositions.hpp"

namespace stiefel::detail {
namespace {

/// A common frame costs O(rank²) per row, and saves time only if its rank is far below the rows.
constexpr Index kMostFrameRank = 2000;
constexpr Index kFewestFramedRows = 128;

/// If this many samples are linearly independent, as noisy ones are, assume that all are.
constexpr Index kSamplesThatShowFullRank = 32;

/// Above this σᵣ₊₁/σᵣ the truncated basis is ill-conditioned: its sensitivity is 1/(σᵣ − σᵣ₊₁).
constexpr double kCloseSingularValues = 0.95;

/// Normalises the columns and takes the polar factor, the nearest orthonormal matrix.
void orthonormalise(Datum& datum) {
  const Vector scales = datum.value.colwise().stableNorm().cwiseInverse();
  rotate_by(datum, {scales.asDiagonal()});
  if (datum.value.rows() < datum.value.cols() || !scales.allFinite() ||
      !(singular_values(datum.value).minCoeff() > kDomainMargin)) {
    throw InvalidArgument(
        "its columns are dependent, or nearly, so they fix no span of their number; give a rank if "
        "it holds snapshots");
  }
  take_polar_factor(datum);
}

std::vector<Matrix*> matrices_of(std::vector<Datum>& data) {
  std::vector<Matrix*> all;
  for (Datum& datum : data) {
    all.push_back(&datum.value);
    for (Matrix& slope : datum.slopes) {
      all.push_back(&slope);
    }
  }
  return all;
}

}  // namespace

Intake::Intake(const FitOptions& options) : options_(options) {
  data_.alignment = options.alignment;
  data_.is_complex = options.is_complex;
  data_.period = options.period;
  data_.own_charts = options.charts;
  if (options.name_sample) {
    data_.name = options.name_sample;
  }
  CommonFrame checked(options.frame);
  if (options.frame.mass || options.frame.sum_over_ranks || options.rank > 0 ||
      options.route == Route::frame) {
    frame = std::move(checked);
  }
}

void Intake::require_like_first(const Vector& parameter, const Datum& datum) const {
  if (parameter.size() == 0 || !parameter.allFinite()) {
    throw InvalidArgument("its parameters must be finite, and at least one");
  }
  const Matrix& value = datum.value;
  if (!datum.slopes.empty() && std::ssize(datum.slopes) != parameter.size()) {
    throw InvalidArgument("it needs one derivative by each parameter, or none");
  }
  for (const Matrix& slope : datum.slopes) {
    require_shape(slope, value.rows(), value.cols(), "the derivative");
  }
  if (data_.is_complex && (value.rows() % 2 != 0 || value.cols() % 2 != 0)) {
    throw InvalidArgument("it is not the embedding of a complex matrix");
  }
  if (!options_.frame.sum_over_ranks && options_.rank == 0 && value.rows() < value.cols()) {
    throw InvalidArgument("it has more columns than rows, and looks transposed");
  }
  if (parameters_.empty()) {
    return;
  }
  if (parameter.size() != parameters_[0].size()) {
    throw InvalidArgument("it differs from " + data_.name(0) + " in its count of parameters");
  }
  if ((!options_.frame.sum_over_ranks && value.rows() != given_rows_) ||
      (options_.rank == 0 && value.cols() != data_.bases[0].value.cols())) {
    throw InvalidArgument("it differs from " + data_.name(0) + " in shape");
  }
}

void Intake::add(Vector parameter, Datum datum) {
  require_fit_size(std::ssize(parameters_) + 1, parameter.size());
  naming_sample(std::ssize(parameters_), [&] {
    require_like_first(parameter, datum);
    given_rows_ = datum.value.rows();
    const auto take = [&](Matrix& matrix, const char* what) {
      if (frame) {
        matrix = frame->add(std::move(matrix));
      } else if (matrix.size() == 0 || !std::isfinite(matrix.sum())) {
        throw InvalidArgument(std::string(what) + " is empty, or holds NaN or infinity");
      }
    };
    take(datum.value, "the basis");
    for (Matrix& slope : datum.slopes) {
      take(slope, "the derivative");
    }
  });
  parameters_.push_back(std::move(parameter));
  data_.bases.push_back(std::move(datum));
}

void Intake::frame_if_it_pays() {
  if (frame || given_rows_ < kFewestFramedRows) {
    return;
  }
  const std::vector<Matrix*> all = matrices_of(data_.bases);
  const Index most = std::min(given_rows_ / 2, kMostFrameRank);
  CommonFrame& trial = frame.emplace(options_.frame);
  for (Index k = 1; k <= std::ssize(all); ++k) {
    *all[k - 1] = trial.add(std::move(*all[k - 1]));
    const bool is_full_rank = k >= kSamplesThatShowFullRank && trial.rank() == k * data_.columns;
    if ((is_full_rank ? std::ssize(all) * data_.columns : trial.rank()) > most) {
      for (Matrix* matrix : std::span(all).first(k)) {
        *matrix = trial.expand(*matrix);
      }
      frame.reset();
      return;
    }
  }
}

Datum Intake::modes_of(const Datum& snapshots, const std::string& name,
                       std::vector<Remark>& remarks) const {
  const Index p = data_.columns;
  const bool has_room = p <= std::min(snapshots.value.rows(), snapshots.value.cols());
  LeadingModes modes =
      has_room ? leading_modes({snapshots.value}, p, data_.is_complex) : LeadingModes();
  if (!has_room || !(modes.values[p - 1] > 10 * options_.frame.tolerance * modes.values[0])) {
    throw InvalidArgument("its snapshots span fewer than " + std::to_string(options_.rank) +
                          " directions; lower the rank");
  }
  const bool cut_matters = options_.leading == 0 || options_.leading >= options_.rank;
  if (cut_matters && modes.values.size() > p &&
      modes.values[p] > kCloseSingularValues * modes.values[p - 1]) {
    remarks.push_back({true, "close_values",
                       name + ": the singular values at the cut, " + show(modes.values[p - 1]) +
                           " and " + show(modes.values[p]) +
                           ", are too close for the basis to be well defined; try another rank"});
  }
  Datum basis{std::move(modes.left.value)};
  for (const Matrix& slope : snapshots.slopes) {
    basis.slopes.push_back(leading_modes({snapshots.value, slope}, p, data_.is_complex).left.slope);
    require_finite(basis.slopes.back(), "the derivative of its basis");
  }
  return basis;
}

void Intake::repair(Datum& datum, const std::string& name, std::vector<Remark>& remarks) const {
  const RestoreOptions restoring{frame ? 4 * options_.frame.tolerance : 0.0, data_.is_complex};
  const auto tell = [&](const char* what, double defect) {
    if (defect > 0.0) {
      remarks.push_back({false, "repaired", name + what + show(defect / data_.unit())});
    }
  };
  try {
    tell(": re-orthonormalised; its orthonormality defect was ",
         restore_point(datum.value, restoring));
  } catch (const InvalidArgument& error) {
    if (data_.freedom() == Freedom::span) {
      orthonormalise(datum);
      remarks.push_back({false, "orthonormalised",
                         name + ": its columns are not orthonormal, so only their span is taken"});
      return;
    }
    throw InvalidArgument(
        std::string("the matrix ") + error.what() +
        (options_.frame.mass ? " under the mass matrix; check that they belong together"
                             : "; orthonormalise it (QR or SVD), remove any column of labels, give "
                               "its mass matrix if it has one") +
        ", give a rank if it holds snapshots, or align by procrustes if only its span matters");
  }
  for (Matrix& slope : datum.slopes) {
    try {
      tell(": its derivative was projected to the tangent space; its normal part was ",
           restore_tangent(slope, datum.value, restoring));
    } catch (const InvalidArgument& error) {
      throw InvalidArgument(std::string("its derivative ") + error.what() +
                            "; check that both belong together and have the same signs");
    }
  }
}

const Dataset& Intake::finish(std::vector<Remark>& remarks) {
  if (std::exchange(is_finished, true)) {
    return data_;
  }
  if (parameters_.size() < 2) {
    throw InvalidArgument("at least two samples are needed");
  }
  data_.nodes.resize(std::ssize(parameters_), parameters_[0].size());
  for (Index i = 0; i < data_.nodes.rows(); ++i) {
    data_.nodes.row(i) = parameters_[i].transpose();
  }
  data_.has_slopes =
      std::ranges::any_of(data_.bases, [](const Datum& one) { return !one.slopes.empty(); });
  for (Datum& datum : data_.bases) {
    data_.lacks_slopes.push_back(data_.has_slopes && datum.slopes.empty());
    if (data_.lacks_slopes.back()) {
      datum.slopes.assign(data_.nodes.cols(), Matrix::Zero(datum.value.rows(), datum.value.cols()));
    }
  }
  data_.columns = options_.rank > 0 ? options_.rank * data_.width() : data_.bases[0].value.cols();
  data_.given_rows = options_.frame.sum_over_ranks ? 0 : given_rows_;
  if (options_.anchor.cols() != 0) {
    require_shape(options_.anchor, given_rows_, data_.columns, "the anchor");
    // It goes into the frame as one more basis.
    data_.bases.push_back({frame ? frame->add(options_.anchor) : options_.anchor});
  }
  frame_if_it_pays();
  if (frame) {
    for (Matrix* matrix : matrices_of(data_.bases)) {
      *matrix = frame->padded(*matrix);
    }
  }
  data_.rows = data_.bases[0].value.rows();
  if (options_.anchor.cols() != 0) {
    try {
      repair(data_.bases.back(), "the anchor", remarks);
    } catch (const InvalidArgument& error) {
      throw InvalidArgument(std::string("the anchor: ") + error.what());
    }
    data_.outside_anchor = std::move(data_.bases.back().value);
    data_.bases.pop_back();
  }
  data_.has_snapshots =
      options_.rank > 0 && std::ranges::all_of(data_.bases, [&](const Datum& snapshots) {
        return snapshots.value.cols() == data_.bases[0].value.cols();
      });
  for (Index i = 0; i < data_.nodes.rows(); ++i) {
    Datum& datum = data_.bases[i];
    naming_sample(i, [&] {
      if (options_.rank == 0) {
        repair(datum, data_.name(i), remarks);
      } else if (Datum snapshots = std::exchange(datum, modes_of(datum, data_.name(i), remarks));
                 data_.has_snapshots) {
        data_.originals.push_back(std::move(snapshots));
      }
    });
  }
  return data_;
}

}  // namespace stiefel::detail
