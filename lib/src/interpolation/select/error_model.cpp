#include "interpolation/select/error_model.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/checks.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::detail {
namespace {

/// With several parameters, the frequencies must cover the directions too.
constexpr Index kFrequenciesOnLine = 48;
constexpr Index kFrequenciesInSpace = 160;

/// In radians per correlation length. Lower frequencies are almost constant.
constexpr double kLowestFrequency = 0.1;

/// In radians per sample spacing. Higher frequencies add little, even for the roughest kernel.
constexpr double kHighestFrequency = 30.0;

/// The capacity of the Fourier feature cache, in doubles: 16 MB.
constexpr double kFeatureBudget = 2e6;

/// Enough fixed-point iterations for a variance factor to fall from 1 to below machine precision.
constexpr int kCalibrationRounds = 60;

double highest_frequency(const Dataset& data, const GaussianProcess& process,
                         const Kernel& kernel) {
  const auto dimension = static_cast<double>(data.nodes.cols());
  const double spacing = std::pow(static_cast<double>(data.used.size()), -1.0 / dimension);
  const double resolved = kHighestFrequency * std::max(process.lengths.minCoeff() / spacing, 1.0);
  double frequency = 1.0;
  while (frequency < resolved && kernel.log_spectrum(frequency) + dimension * std::log(frequency) >
                                     2.0 * std::log(kEpsilon)) {
    frequency *= 1.1;
  }
  return frequency;
}

/// The squared Bhattacharyya coefficient of two spectra: 1 for equal shapes, 0 for disjoint ones.
double similarity(const Vector& a, const Vector& b) {
  const double shared = a.cwiseProduct(b).cwiseSqrt().sum();
  return shared > 0.0 ? shared / a.sum() * (shared / b.sum()) : 0.0;
}

/// One fixed-point step towards the maximum-likelihood factor of a variance, under an L1 penalty on
/// its logarithm. `observed` and `expected` are the two terms of the gradient.
double updated_factor(double factor, double observed, double expected) {
  const double prior = kPolicy.prior_weight;
  const double lower = factor * observed / (expected + prior);
  const double upper = factor * (observed + prior) / expected;
  return lower > 1.0 ? lower : upper < 1.0 ? upper : 1.0;
}

}  // namespace

ErrorModel::ErrorModel(const Dataset& data, GaussianProcess process)
    : data_(data),
      process_(std::move(process)),
      scaling_(data.nodes, {.logarithmic = process_.logarithmic}, data.period),
      origin_(scaling_.position(data.nodes.colwise().minCoeff().transpose())),
      frequencies_(data.nodes.cols() == 1 ? kFrequenciesOnLine : kFrequenciesInSpace,
                   data.nodes.cols()),
      variances_(frequencies_.rows()),
      features_(kFeatureBudget) {
  const Index dimension = frequencies_.cols();
  const Kernel kernel(process_.kernel, dimension);
  const Vector sizes = Vector::LinSpaced(variances_.size(), std::log(kLowestFrequency),
                                         std::log(highest_frequency(data, process_, kernel)));
  Random random(0);
  for (Index k = 0; k < sizes.size(); ++k) {
    const double size = std::exp(sizes[k]);
    const Vector direction = random.normal(dimension, 1).normalized();
    for (Index place = 0; place < dimension; ++place) {
      const Index j = data.axis(place);
      frequencies_(k, j) = size * direction[place] / (process_.lengths[j] * scaling_.extent()[j]);
    }
    variances_[k] = std::exp(kernel.log_spectrum(size) + static_cast<double>(dimension) * sizes[k]);
  }
  variances_ *= process_.amplitude * process_.amplitude / variances_.sum();
  process_.noise = std::max(process_.noise, kEpsilon / 4);
}

Vector ErrorModel::features_at(const Vector& position) const {
  const Eigen::ArrayXd phases = frequencies_.lazyProduct(position - origin_);
  Vector features(2 * phases.size());
  features << phases.cos(), phases.sin();
  return features;
}

Variance ErrorModel::variance_of(const Layout& layout, const Stencil& stencil, Vector sums) const {
  const Index count = variances_.size();
  double gain = 0.0;
  for (const Term& term : stencil) {
    const Node node = layout.nodes[term.node];
    const auto position = [&] {
      Vector place = scaling_.position(data_.nodes.row(node.sample).transpose());
      place[0] += node.lap * scaling_.lap_length();
      return place;
    };
    const auto features =
        features_.get(node.sample + node.lap * data_.nodes.rows(), static_cast<double>(2 * count),
                      [&] { return std::make_shared<Vector>(features_at(position())); });
    if (term.slope == kValue) {
      sums += term.weight * *features;
      gain += term.weight * term.weight;
    } else {
      const Vector rates =
          term.weight / scaling_.jacobian(position())[term.slope] * frequencies_.col(term.slope);
      sums.head(count) -= rates.cwiseProduct(features->tail(count));
      sums.tail(count) += rates.cwiseProduct(features->head(count));
    }
  }
  return {variances_.cwiseProduct(sums.head(count).cwiseAbs2() + sums.tail(count).cwiseAbs2()),
          process_.noise * process_.noise * gain};
}

ObservedResidual ErrorModel::observe(const Layout& layout, const Residual& residual) const {
  return {residual.size * residual.size,
          variance_of(layout, residual.stencil, Vector::Zero(2 * variances_.size()))};
}

double ErrorModel::estimate(const Layout& layout, const Stencil& stencil, const Vector& parameter,
                            std::span<const ObservedResidual> residuals) const {
  const Variance target = variance_of(layout, stencil, -features_at(scaling_.position(parameter)));
  // Each pair holds the value for the signal, and that for the noise.
  std::vector<Eigen::Array2d> variances;
  std::vector<Eigen::Array2d> weights;
  double total_weight = 0.0;
  double least_ratio = residuals.empty() ? 0.0 : INFINITY;
  for (const auto& [square, expected, weight] : residuals) {
    variances.emplace_back(expected.signal.sum(), expected.noise);
    weights.emplace_back(weight * similarity(target.signal, expected.signal), weight);
    total_weight += weight;
    least_ratio = std::min(least_ratio, (square + kEpsilon * kEpsilon) / expected.noise);
  }
  Eigen::Array2d factors(1.0, 1.0);
  for (int round = 0; !residuals.empty() && round < kCalibrationRounds; ++round) {
    Eigen::Array2d observed(0.0, 0.0);
    Eigen::Array2d expected(0.0, 0.0);
    for (std::size_t k = 0; k < residuals.size(); ++k) {
      const double variance = (factors * variances[k]).sum();
      const Eigen::Array2d shares = weights[k] * factors * variances[k] / (variance * total_weight);
      observed += shares * ((residuals[k].square + kEpsilon * kEpsilon) / variance);
      expected += shares;
    }
    factors << updated_factor(factors[0], observed[0], expected[0]),
        updated_factor(factors[1], observed[1], expected[1]);
  }
  // Residuals in excess of the known noise may be signal, so they are not averaged out.
  const double excess =
      std::max(factors[1] - 1.0, 0.0) * std::max(target.noise, process_.noise * process_.noise);
  // With few samples, noise can pass for curvature, so put a floor under the noise variance.
  const double hidden = least_ratio * kPolicy.hidden_noise * kPolicy.hidden_noise;
  return std::sqrt(factors[0] * target.signal.sum() +
                   std::max(std::min(factors[1], 1.0), hidden) * target.noise + excess);
}

}  // namespace stiefel::detail
