#include "interpolation/model/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/select/gaps.hpp"
#include "interpolation/select/policy.hpp"
#include "interpolation/select/tuning.hpp"

namespace stiefel::detail {
namespace {

/// The number of samples whose residuals are cached: about 30 MB.
constexpr double kMostKeptResiduals = 20'000;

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

/// Whether some axis has few levels. Scattered nodes count as a grid with as many nodes.
bool has_few_levels(const Dataset& data, const Layout& layout) {
  const Index dimension = layout.dimension();
  double levels = std::ssize(layout.grid_axes) == dimension
                      ? INFINITY
                      : std::pow(data.used.size(), 1.0 / static_cast<double>(dimension));
  for (const Index axis : layout.grid_axes) {
    levels = std::min(levels, 1.0 + layout.density[axis] * layout.scaling.extent()[axis]);
  }
  return std::round(levels) <= (dimension == 1 ? kPolicy.few_samples : kPolicy.few_levels);
}

}  // namespace

ErrorEstimator::ErrorEstimator(const Dataset& data, Curve curve, double floor,
                               std::shared_ptr<const ErrorModel> known)
    : data_(data),
      curve_(std::move(curve)),
      cubic_(data.nodes.cols() == 1 ? std::optional(cubic_probe(data, curve_)) : std::nullopt),
      floor_(floor),
      model_(error_model_of(data, curve_, std::move(known))),
      has_few_levels_(has_few_levels(data, curve_.layout())),
      residuals_(kMostKeptResiduals),
      cubic_residuals_(10 * kMostKeptResiduals) {}

std::shared_ptr<const ErrorEstimator::SampleResiduals> ErrorEstimator::residuals_at(
    Index node) const {
  const Index sample = curve_.layout().nodes[node].sample;
  return residuals_.get(sample, 1.0, [&] {
    auto found = std::make_shared<SampleResiduals>();
    succeeds([&] {
      for (const Residual& residual : validation_residuals(data_, curve_, sample)) {
        found->observed.push_back(model_->observe(residual));
        double& nearest = found->distances.emplace_back(INFINITY);
        for (const Coefficient& other : residual.coefficients) {
          if (other.node.sample != sample) {
            nearest =
                std::min(nearest, distance(curve_.node_of(other.node.sample),
                                           curve_.layout().positions.col(curve_.node_of(sample))));
          }
        }
      }
    });
    return found;
  });
}

std::vector<std::pair<Index, double>> ErrorEstimator::nodes_near(const Vector& position) const {
  const Layout& layout = curve_.layout();
  std::vector<std::pair<Index, double>> near;
  const auto add = [&](Index node, Index ring) {
    if (node >= 0 && node < layout.size()) {
      near.emplace_back(node, std::pow(1.0 + static_cast<double>(ring), -2));
    }
  };
  const Index dimension = layout.dimension();
  if (dimension == 1) {
    // From both sides, however unevenly the samples lie.
    for (Index ring = 0, left = layout.interval(position); ring < 3; ++ring) {
      add(left - ring, ring);
      add(left + 1 + ring, ring);
    }
    return near;
  }
  const Index count = has_large_windows(curve_.recipe(), dimension) ? 8 : 3 * (dimension + 1);
  const std::vector<Index> nodes = layout.nearest(position, count);
  for (Index k = 0; k < std::ssize(nodes); ++k) {
    add(nodes[k], k / (dimension + 1));
  }
  return near;
}

double ErrorEstimator::distance(Index node, const Vector& position) const {
  const Layout& layout = curve_.layout();
  return (layout.positions.col(node) - position)
      .cwiseQuotient(layout.scaling.extent().cwiseProduct(model_->process().lengths))
      .norm();
}

/// A few samples along an axis cannot show that the curve is smooth. So the error is not trusted
/// to fall faster than in proportion to the distance from the nearest sample.
double ErrorEstimator::error_from_few_levels(const Stencil& stencil, const Vector& position) const {
  double reach = INFINITY;
  for (const Term& term : stencil) {
    reach = std::min(reach, distance(term.node, position));
  }
  // Take the minimum over nearby samples, since a boundary sample's residual comes from
  // extrapolation. Distant samples are penalised.
  std::optional<double> least;
  for (const auto& [node, weight] : nodes_near(position)) {
    const std::shared_ptr<const SampleResiduals> there = residuals_at(node);
    double largest = 0.0;
    for (std::size_t k = 0; k < there->observed.size(); ++k) {
      largest = std::max(largest, std::sqrt(there->observed[k].square) *
                                      std::min(1.0, reach / there->distances[k]));
    }
    if (!there->observed.empty()) {
      largest /= std::sqrt(weight);
      least = std::min(largest, least.value_or(largest));
    }
  }
  return kPolicy.few_levels_floor * least.value_or(0.0);
}

ErrorEstimator::CubicResidual ErrorEstimator::cubic_residual(Index node) const {
  if (!cubic_ || node < 0 || node >= curve_.layout().size()) {
    return {};
  }
  const Index sample = curve_.layout().nodes[node].sample;
  return *cubic_residuals_.get(sample, 1.0, [&] {
    auto found = std::make_shared<CubicResidual>();
    succeeds([&] {
      const Residual residual = Fold(data_, *cubic_, sample, FoldExtent::neighbours).at_sample();
      const Variance variance = model_->observe(residual).expected;
      *found = {residual.size, std::sqrt(variance.signal.sum() + variance.noise)};
    });
    return found;
  });
}

/// The part of a node's cubic residual that the residuals a few nodes away do not explain.
double ErrorEstimator::roughness_at(Index node) const {
  // These are the nearest nodes whose cubics do not reach this one. The error model may have taken
  // a kink for noise, so it serves only to compare residuals across uneven spacings.
  double usual = 0.0;
  double widest = 0.0;
  for (const Index other : {node - 4, node - 3, node + 3, node + 4}) {
    if (const CubicResidual there = cubic_residual(other); there.expected > 0.0) {
      usual = std::max(usual, there.size / there.expected);
      widest = std::max(widest, there.expected);
    }
  }
  const CubicResidual here = cubic_residual(node);
  const double excess = here.size - kPolicy.roughness_contrast * usual * here.expected;
  if (usual == 0.0 || excess < kDomainMargin) {
    return 0.0;
  }
  // If the curve's own residual is below the cubic's, the data are steep but smooth. That can also
  // happen by chance, so a sharp contrast with similarly spaced nodes overrides it.
  constexpr double kSimilarSpacing = 30.0;  // as a ratio of expected residuals
  constexpr double kMostLuck = 300.0;
  const std::shared_ptr<const SampleResiduals> own = residuals_at(node);
  const double own_size = own->observed.empty() ? excess : std::sqrt(own->observed[0].square);
  const double sharp_excess = here.expected < kSimilarSpacing * widest
                                  ? here.size - kPolicy.sharp_contrast * usual * here.expected
                                  : 0.0;
  const double roughness =
      std::max(std::min(excess, own_size), std::min(sharp_excess / 2, kMostLuck * own_size));
  // The residual at an end comes from extrapolation, which magnifies it.
  return node == 0 || node + 1 == curve_.layout().size() ? roughness / 2 : roughness;
}

/// A stationary process cannot describe a kink, a cusp or an outlier, near which a high order is no
/// better than a cubic. So each sample's roughness is treated as its uncertainty, and propagated
/// through the interpolation weights, except at a sample itself.
double ErrorEstimator::error_from_roughness(const Stencil& stencil, const Vector& position) const {
  constexpr double kLeastWeight = 1e-4;
  const Layout& layout = curve_.layout();
  const Index left = layout.interval(position);
  double square = 0.0;
  for (const Term& term : stencil) {
    if (term.slope == kValue && std::abs(term.weight) > kLeastWeight) {
      const double weight = std::min(std::abs(term.weight), 1.0);
      square += std::pow(weight * roughness_at(term.node), 2);
    }
  }
  const double s = (position[0] - layout.positions(0, left)) /
                   (layout.positions(0, left + 1) - layout.positions(0, left));
  const double arch = curve_.recipe().smooths ? 1.0 : 4.0 * std::abs(s * (1.0 - s));
  return std::sqrt(arch * square);
}

double ErrorEstimator::at(const Vector& parameter) const {
  const Vector position = curve_.layout().scaling.position(parameter);
  const Stencil stencil = curve_.stencil(position);
  double error = 0.0;
  // At a sample that the curve interpolates, the error is the noise, if there is any.
  if (!curve_.passes_sample_at(position) || model_->process().nugget > 0.0) {
    std::vector<WeightedResidual> residuals;
    for (const auto& [node, weight] : nodes_near(position)) {
      const std::shared_ptr<const SampleResiduals> there = residuals_at(node);
      for (const ObservedResidual& residual : there->observed) {
        residuals.push_back({residual, weight});
      }
    }
    error = model_->estimate(model_->variance_of(curve_.layout(), stencil, parameter), residuals);
    error = std::max(error, has_few_levels_ ? error_from_few_levels(stencil, position) : 0.0);
    error = std::max(error, cubic_ ? error_from_roughness(stencil, position) : 0.0);
  }
  // In this order, an overflow far from the samples gives the largest error too.
  return std::min(std::max(data_.largest_error(), floor_),
                  error + floor_ * lebesgue_constant(stencil));
}

}  // namespace stiefel::detail
