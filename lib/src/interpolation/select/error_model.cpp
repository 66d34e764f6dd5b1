#include "interpolation/select/error_model.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/core/weights/kernel.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/checks.hpp"
#include "stiefel/geometry/sampling.hpp"

namespace stiefel::detail {
namespace {

/// With several parameters, the waves must cover the directions too.
constexpr Index kFrequenciesOnLine = 48;
constexpr Index kFrequenciesInSpace = 160;

/// In radians to a correlation length. Slower waves are all but constant.
constexpr double kLowestFrequency = 0.1;

/// In radians from a sample to the nearest. Faster waves add little even to the roughest kernel.
constexpr double kHighestFrequency = 30.0;

/// The numbers that the kept waves may hold: 16 MB.
constexpr double kFeatureBudget = 2e6;

/// A factor falls by up to prior_weight in each, which takes it from 1 to below rounding.
constexpr int kCalibrationRounds = 60;

double highest_frequency(const Dataset& data, const GaussianProcess& process,
                         const Kernel& kernel) {
  const auto dimension = static_cast<double>(data.nodes.cols());
  double spacing = std::pow(static_cast<double>(data.used.size()), -1.0 / dimension);
  if (data.nodes.cols() == 1) {
    const Layout layout = data.layout({.logarithmic = process.logarithmic});
    const auto places = layout.positions.row(0);
    spacing = (places.tail(layout.size() - 1) - places.head(layout.size() - 1)).minCoeff() /
              layout.scaling.extent()[0];
  }
  const double resolved = kHighestFrequency * std::max(process.lengths.minCoeff() / spacing, 1.0);
  double frequency = 1.0;
  while (frequency < resolved && kernel.log_spectrum(frequency) + dimension * std::log(frequency) >
                                     2.0 * std::log(kEpsilon)) {
    frequency *= 1.1;
  }
  return frequency;
}

/// The overlap of two spectra: 1 if they have one shape, and 0 if they share no wave.
double likeness(const Vector& a, const Vector& b) {
  const double shared = a.cwiseProduct(b).cwiseSqrt().sum();
  return shared > 0.0 ? shared / a.sum() * (shared / b.sum()) : 0.0;
}

/// A step towards the maximise factor of a variance, which the price of |log factor| holds at 1
/// until the evidence outweighs it. `seen` and `expected` are the two parts of the gradient.
double updated_factor(double factor, double seen, double expected) {
  const double trust = kPolicy.prior_weight;
  const double lower = factor * seen / (expected + trust);
  const double upper = factor * (seen + trust) / expected;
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
  Vector waves(2 * phases.size());
  waves << phases.cos(), phases.sin();
  return waves;
}

Variance ErrorModel::variance_of(const std::vector<Coefficient>& coefficients, Vector sums) const {
  const Index count = variances_.size();
  double gain = 0.0;
  for (const Coefficient& coefficient : coefficients) {
    const auto position = [&] {
      Vector place = scaling_.position(data_.nodes.row(coefficient.node.sample).transpose());
      place[0] += coefficient.node.lap * scaling_.lap_length();
      return place;
    };
    const auto waves = features_.get(
        {coefficient.node.sample, coefficient.node.lap}, static_cast<double>(2 * count),
        [&] { return std::make_shared<Vector>(features_at(position())); });
    if (coefficient.slope == kValue) {
      sums += coefficient.weight * *waves;
      gain += coefficient.weight * coefficient.weight;
    } else {
      const Vector rates = coefficient.weight / scaling_.jacobian(position())[coefficient.slope] *
                           frequencies_.col(coefficient.slope);
      sums.head(count) -= rates.cwiseProduct(waves->tail(count));
      sums.tail(count) += rates.cwiseProduct(waves->head(count));
    }
  }
  return {variances_.cwiseProduct(sums.head(count).cwiseAbs2() + sums.tail(count).cwiseAbs2()),
          process_.noise * process_.noise * gain};
}

Variance ErrorModel::variance_of(const Layout& layout, const Stencil& stencil,
                                 const Vector& parameter) const {
  return variance_of(coefficients_of(layout, stencil), -features_at(scaling_.position(parameter)));
}

ObservedResidual ErrorModel::witness(const Residual& residual) const {
  return {residual.size * residual.size,
          variance_of(residual.coefficients, Vector::Zero(2 * variances_.size()))};
}

double ErrorModel::estimate(const Variance& power,
                            std::span<const WeightedResidual> residuals) const {
  const Index count = std::ssize(residuals);
  Eigen::ArrayXd squares(count);
  Eigen::ArrayXd signals(count);
  Eigen::ArrayXd noises(count);
  Eigen::ArrayXd shares(count);
  Eigen::ArrayXd likenesses(count);
  for (Index k = 0; k < count; ++k) {
    const ObservedResidual& witness = residuals[k].witness;
    squares[k] = witness.square + kEpsilon * kEpsilon;
    signals[k] = witness.power.signal.sum();
    noises[k] = witness.power.noise;
    shares[k] = residuals[k].share;
    likenesses[k] = likeness(power.signal, witness.power.signal);
  }
  shares /= shares.sum();
  double signal_factor = 1.0;
  double noise_factor = 1.0;
  for (int round = 0; count > 0 && round < kCalibrationRounds; ++round) {
    double signal_seen = 0.0;
    double signal_expected = 0.0;
    double noise_seen = 0.0;
    double noise_expected = 0.0;
    for (Index k = 0; k < count; ++k) {
      const double variance = signal_factor * signals[k] + noise_factor * noises[k];
      const double for_signal = shares[k] * likenesses[k] * signal_factor * signals[k] / variance;
      const double for_noise = shares[k] * noise_factor * noises[k] / variance;
      signal_seen += for_signal * squares[k] / variance;
      signal_expected += for_signal;
      noise_seen += for_noise * squares[k] / variance;
      noise_expected += for_noise;
    }
    signal_factor = updated_factor(signal_factor, signal_seen, signal_expected);
    noise_factor = updated_factor(noise_factor, noise_seen, noise_expected);
  }
  // More than the noise that is known may be a feature of the curve, which no weights average out.
  const double excess =
      std::max(noise_factor - 1.0, 0.0) * std::max(power.noise, process_.noise * process_.noise);
  // Few samples cannot tell noise from curvature, and between close ones only the noise counts.
  const double hidden =
      count > 0 ? (squares / noises).minCoeff() * kPolicy.hidden_noise * kPolicy.hidden_noise : 0.0;
  return std::sqrt(signal_factor * power.signal.sum() +
                   std::max(std::min(noise_factor, 1.0), hidden) * power.noise + excess);
}

}  // namespace stiefel::detail
