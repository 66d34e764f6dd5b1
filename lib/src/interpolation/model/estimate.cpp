#include <algorithm>
#include <cmath>

#include "interpolation/model/fitted.hpp"
#include "interpolation/select/policy.hpp"
#include "linalg/checks.hpp"

// The error estimate, from the cross-validation residuals near a result.

namespace stiefel::detail {
namespace {

/// The number of samples whose residuals are cached: about 30 MB.
constexpr double kMostKeptResiduals = 20'000;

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

class ErrorEstimator {
 public:
  ErrorEstimator(const Curve& curve, double floor, std::shared_ptr<const ErrorModel> model)
      : curve_(curve),
        layout_(curve.layout()),
        cubic_(cubic_probe(curve.data(), curve.recipe().logarithmic)),
        floor_(floor),
        model_(std::move(model)),
        has_few_levels_(has_few_levels(curve.data(), layout_)) {}

  double at(const Vector& parameter) const {
    const Vector position = layout_.scaling.position(parameter);
    const Stencil stencil = curve_.stencil(position);
    double error = 0.0;
    // At a sample that the curve interpolates, the error is the noise, if there is any.
    if (!curve_.passes_sample_at(position) || model_->process().nugget > 0.0) {
      const std::vector<Neighbour> near = neighbours_of(position);
      std::vector<ObservedResidual> residuals;
      for (const Neighbour& neighbour : near) {
        for (const ObservedResidual& residual : neighbour.residuals->observed) {
          residuals.emplace_back(residual).weight = neighbour.weight;
        }
      }
      error = std::max({model_->estimate(layout_, stencil, parameter, residuals),
                        has_few_levels_ ? error_from_few_levels(stencil, position, near) : 0.0,
                        layout_.dimension() == 1 ? error_from_roughness(stencil, position) : 0.0});
    }
    // In this order, an overflow far from the samples gives the largest error too.
    return std::min(std::max(curve_.data().largest_error(), floor_),
                    error + floor_ * lebesgue_constant(stencil));
  }

 private:
  /// A sample's residuals, each with the distance to the nearest sample that its fold kept.
  struct SampleResiduals {
    std::vector<ObservedResidual> observed;
    std::vector<double> distances;
  };

  struct Neighbour {
    std::shared_ptr<const SampleResiduals> residuals;
    double weight = 0.0;
  };

  /// The distance in units of the correlation lengths.
  double distance(Index node, const Vector& position) const {
    return (layout_.positions.col(node) - position)
        .cwiseQuotient(layout_.scaling.extent().cwiseProduct(model_->process().lengths))
        .norm();
  }

  std::shared_ptr<const SampleResiduals> residuals_at(Index node) const {
    const Index sample = layout_.nodes[node].sample;
    return residuals_.get(sample, 1.0, [&] {
      auto found = std::make_shared<SampleResiduals>();
      const Vector position = curve_.position_of(sample);
      succeeds([&] {
        for (const Residual& residual : validation_residuals(curve_, sample)) {
          found->observed.push_back(model_->observe(layout_, residual));
          double& nearest = found->distances.emplace_back(INFINITY);
          for (const Term& term : residual.stencil) {
            if (const Index other = layout_.nodes[term.node].sample; other != sample) {
              nearest = std::min(nearest, distance(curve_.node_of(other), position));
            }
          }
        }
      });
      return found;
    });
  }

  /// The residuals that count at a position, in three rings of falling weight.
  std::vector<Neighbour> neighbours_of(const Vector& position) const {
    std::vector<Neighbour> near;
    const auto add = [&](Index node, Index ring) {
      if (node >= 0 && node < layout_.size()) {
        near.push_back({residuals_at(node), std::pow(1.0 + static_cast<double>(ring), -2)});
      }
    };
    const Index dimension = layout_.dimension();
    if (dimension == 1) {
      // From both sides, however unevenly the samples lie.
      for (Index ring = 0, left = layout_.interval(position); ring < 3; ++ring) {
        add(left - ring, ring);
        add(left + 1 + ring, ring);
      }
      return near;
    }
    const Index count = has_large_windows(curve_.recipe(), dimension) ? 8 : 3 * (dimension + 1);
    for (const Index node : layout_.nearest(position, count)) {
      add(node, std::ssize(near) / (dimension + 1));
    }
    return near;
  }

  /// A few samples along an axis cannot show that the curve is smooth. So the error is not trusted
  /// to fall faster than in proportion to the distance from the nearest sample.
  double error_from_few_levels(const Stencil& stencil, const Vector& position,
                               const std::vector<Neighbour>& near) const {
    double reach = INFINITY;
    for (const Term& term : stencil) {
      reach = std::min(reach, distance(term.node, position));
    }
    // Take the minimum over nearby samples, since a boundary sample's residual comes from
    // extrapolation. Distant samples are penalised.
    std::optional<double> least;
    for (const auto& [there, weight] : near) {
      double largest = 0.0;
      for (std::size_t k = 0; k < there->observed.size(); ++k) {
        largest = std::max(largest, std::sqrt(there->observed[k].square / weight) *
                                        std::min(1.0, reach / there->distances[k]));
      }
      if (!there->observed.empty()) {
        least = std::min(largest, least.value_or(largest));
      }
    }
    return kPolicy.few_levels_floor * least.value_or(0.0);
  }

  /// A node's residual under a local cubic, and the size that the error model expects of it. Both
  /// are 0 if there is none.
  std::pair<double, double> cubic_residual(Index node) const {
    if (node < 0 || node >= layout_.size()) {
      return {};
    }
    const Index sample = layout_.nodes[node].sample;
    return *cubic_residuals_.get(sample, 1.0, [&] {
      auto found = std::make_shared<std::pair<double, double>>();
      if (const std::optional<Residual> residual = local_residual(cubic_, sample)) {
        const Variance variance = model_->observe(cubic_.layout(), *residual).expected;
        *found = {residual->size, std::sqrt(variance.signal.sum() + variance.noise)};
      }
      return found;
    });
  }

  /// The part of a node's cubic residual that the residuals a few nodes away do not explain.
  double roughness_at(Index node) const {
    // These are the nearest nodes whose cubics do not reach this one. The error model may have
    // taken a kink for noise, so it serves only to compare residuals across uneven spacings.
    double usual = 0.0;
    double widest = 0.0;
    for (const Index other : {node - 4, node - 3, node + 3, node + 4}) {
      if (const auto [size, expected] = cubic_residual(other); expected > 0.0) {
        usual = std::max(usual, size / expected);
        widest = std::max(widest, expected);
      }
    }
    const auto [size, expected] = cubic_residual(node);
    const double excess = size - kPolicy.roughness_contrast * usual * expected;
    if (usual == 0.0 || excess < kDomainMargin) {
      return 0.0;
    }
    // If the curve's own residual is below the cubic's, the data are steep but smooth. That can
    // also happen by chance, so a sharp contrast with similarly spaced nodes overrides it.
    constexpr double kSimilarSpacing = 30.0;  // as a ratio of expected residuals
    constexpr double kMostLuck = 300.0;
    const std::shared_ptr<const SampleResiduals> own = residuals_at(node);
    const double own_size = own->observed.empty() ? excess : std::sqrt(own->observed[0].square);
    const double sharp_excess = expected < kSimilarSpacing * widest
                                    ? size - kPolicy.sharp_contrast * usual * expected
                                    : 0.0;
    const double roughness =
        std::max(std::min(excess, own_size), std::min(sharp_excess / 2, kMostLuck * own_size));
    // The residual at an end comes from extrapolation, which magnifies it.
    return node == 0 || node + 1 == layout_.size() ? roughness / 2 : roughness;
  }

  /// A stationary process cannot describe a kink, a cusp or an outlier, near which a high order is
  /// no better than a cubic. So each sample's roughness is treated as its uncertainty, and
  /// propagated through the interpolation weights, except at a sample itself.
  double error_from_roughness(const Stencil& stencil, const Vector& position) const {
    constexpr double kLeastWeight = 1e-4;
    double square = 0.0;
    for (const Term& term : stencil) {
      if (term.slope == kValue && std::abs(term.weight) > kLeastWeight) {
        square += std::pow(std::min(std::abs(term.weight), 1.0) * roughness_at(term.node), 2);
      }
    }
    const auto ends = layout_.positions.row(0).segment(layout_.interval(position), 2);
    const double s = (position[0] - ends[0]) / (ends[1] - ends[0]);
    const double arch = curve_.recipe().smooths ? 1.0 : 4.0 * std::abs(s * (1.0 - s));
    return std::sqrt(arch * square);
  }

  const Curve& curve_;
  const Layout& layout_;
  Curve cubic_;
  double floor_;
  std::shared_ptr<const ErrorModel> model_;
  bool has_few_levels_;
  BoundedCache<SampleResiduals> residuals_{kMostKeptResiduals};
  BoundedCache<std::pair<double, double>> cubic_residuals_{10 * kMostKeptResiduals};
};

}  // namespace

const ErrorEstimate& Fitted::estimator() const {
  return estimator_.get([&] {
    const Quantity quantity = modelled_quantity(*data, curve.recipe().quantity);
    const auto estimator = std::make_shared<ErrorEstimator>(
        curve, std::max(kEpsilon, tolerance / 4) * std::sqrt(data->columns),
        error_model_ ? error_model_
                     : std::make_shared<ErrorModel>(
                           *data, likeliest_process(*data, quantity, curve.recipe().logarithmic)));
    // The result lies in the span's own interpolant, so it is at least as far off as that.
    return std::make_shared<ErrorEstimate>([estimator, span = span](const Vector& parameter) {
      double of_span = 0.0;
      succeeds([&] { of_span = span ? span->estimator()(parameter) : 0.0; });
      return std::max(estimator->at(parameter), of_span);
    });
  });
}

}  // namespace stiefel::detail
