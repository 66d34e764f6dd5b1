#include "interpolation/model/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/select/gaps.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/tuning.hpp"

namespace stiefel::detail {
namespace {

constexpr double kMostWitnesses = 2000;

std::shared_ptr<const ErrorModel> error_model_of(const Dataset& data, const Curve& curve,
                                                 std::shared_ptr<const ErrorModel> known) {
  if (known) {
    return known;
  }
  Likelihood likelihood(data,
                        blocks_of_quantity(data, modelled_quantity(data, curve.recipe().quantity)));
  std::vector<bool> logarithmic = curve.recipe().logarithmic;
  logarithmic.resize(data.nodes.cols());
  return std::make_shared<ErrorModel>(data, likelihood.maximise(logarithmic));
}

}  // namespace

ErrorEstimator::ErrorEstimator(const Dataset& data, Curve curve, double floor,
                               std::shared_ptr<const ErrorModel> known)
    : data_(data),
      curve_(std::move(curve)),
      cubic_(data.nodes.cols() == 1 ? std::optional(cubic_probe(data, curve_)) : std::nullopt),
      floor_(floor),
      model_(error_model_of(data, curve_, std::move(known))),
      residuals_(kMostWitnesses) {}

std::vector<ObservedResidual> ErrorEstimator::residuals_at(Index node, bool of_cubic) const {
  if (node < 0 || node >= curve_.layout().size()) {
    return {};
  }
  const Index sample = curve_.layout().nodes[node].sample;
  return *residuals_.get({sample, of_cubic}, 1.0, [&] {
    auto found = std::make_shared<std::vector<ObservedResidual>>();
    succeeds([&] {
      const Fold fold = of_cubic && cubic_ ? Fold(data_, *cubic_, sample, FoldExtent::neighbours)
                                           : Fold(data_, curve_, sample);
      for (const Residual& residual : fold.residuals()) {
        found->push_back(model_->witness(residual));
      }
    });
    return found;
  });
}

std::vector<WeightedResidual> ErrorEstimator::residuals_near(const Vector& position) const {
  const Layout& layout = curve_.layout();
  std::vector<WeightedResidual> residuals;
  const auto hear = [&](Index node, Index rank) {
    for (ObservedResidual& witness : residuals_at(node, false)) {
      residuals.push_back({std::move(witness), std::pow(1.0 + static_cast<double>(rank), -2)});
    }
  };
  const Index dimension = layout.dimension();
  if (dimension == 1) {
    // From both sides, however unevenly the samples lie.
    for (Index rank = 0, left = layout.interval(position); rank < 3; ++rank) {
      hear(left - rank, rank);
      hear(left + 1 + rank, rank);
    }
    return residuals;
  }
  const std::vector<Index> nodes = layout.nearest(position, 3 * (dimension + 1));
  for (Index k = 0; k < std::ssize(nodes); ++k) {
    hear(nodes[k], k / (dimension + 1));
  }
  return residuals;
}

/// One process cannot describe a curve that is rough in one place only. There, a high order gains
/// nothing on a cubic, and a gap's error is about what leaving out either of its ends shows.
std::optional<double> ErrorEstimator::error_at_kink(const Vector& position) const {
  const Index left = curve_.layout().interval(position);
  const auto surprise = [](const ObservedResidual& witness) {
    return std::sqrt((witness.square + witness.power.noise) /
                     (witness.power.signal.sum() + witness.power.noise));
  };
  double least_miss = INFINITY;
  double here = 0.0;
  bool gains_little = false;
  for (const Index node : {left, left + 1}) {
    const std::vector<ObservedResidual> cubic = residuals_at(node, true);
    const std::vector<ObservedResidual> own = residuals_at(node, false);
    if (cubic.empty() || own.empty()) {
      return std::nullopt;
    }
    const double miss = std::sqrt(cubic[0].square);
    least_miss = std::min(least_miss, miss);
    here = std::max(here, surprise(cubic[0]));
    gains_little = gains_little || kPolicy.kink_contrast * std::sqrt(own[0].square) > miss;
  }
  if (!gains_little || least_miss < kDomainMargin) {
    return std::nullopt;
  }
  // These are the nearest samples whose cubics do not reach into the gap.
  std::optional<double> around;
  for (const Index node : {left - 4, left - 3, left + 4, left + 5}) {
    for (const ObservedResidual& cubic : residuals_at(node, true)) {
      around = std::max(around.value_or(0.0), surprise(cubic));
    }
  }
  return around && here > kPolicy.kink_contrast * *around ? std::optional(least_miss)
                                                          : std::nullopt;
}

Estimate ErrorEstimator::at(const Vector& parameter) const {
  const Vector position = curve_.layout().scaling.position(parameter);
  const Stencil stencil = curve_.stencil(position);
  Estimate estimate;
  // A sample is wrong by the noise that its neighbours show, if the samples have any.
  const bool is_sample = curve_.passes_sample_at(position);
  if (!is_sample || model_->process().nugget > 0.0) {
    estimate.error = model_->estimate(model_->variance_of(curve_.layout(), stencil, parameter),
                                      residuals_near(position));
    if (const std::optional<double> error =
            cubic_ && !is_sample ? error_at_kink(position) : std::nullopt) {
      estimate = {std::max(estimate.error, *error), true};
    }
  }
  // This way round, an overflow far from the samples gives the largest error too.
  estimate.error = std::min(std::max(data_.largest_error(), floor_),
                            estimate.error + floor_ * lebesgue_constant(stencil));
  return estimate;
}

}  // namespace stiefel::detail
