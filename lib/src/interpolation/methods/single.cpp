#include "interpolation/methods/placement.hpp"
#include "interpolation/methods/proposals.hpp"

// The method `single`: all samples are interpolated in the coordinates of one chart.

namespace stiefel::detail {
namespace {

/// With more samples, local charts are at least as good as a single chart.
constexpr Index kMostSamplesToTrySingle = 200;
/// The paper's method takes all samples at once, unless that system would take minutes to solve.
constexpr Index kMostDataInOneSystem = 2000;

class SingleChart final : public Method {
 public:
  /// Throws DomainError or ConvergenceError, naming a sample, if the chart does not hold it.
  SingleChart(const Dataset& data, const Recipe& recipe)
      : data_(data), chart_(data.chart(recipe.chart).make(data.anchor(), recipe.beta)) {
    if (data.twist.size() != 0) {
      throw DomainError(DomainError::Reason::chart_wraps,
                        "the columns come back flipped or exchanged after one period, which one "
                        "chart cannot follow");
    }
    try {
      place_samples(data.chart(recipe.chart).follows_metric);
    } catch (const DomainError& error) {
      const std::string centre =
          data.outside_anchor.size() != 0 ? "the given matrix" : data.name(data.anchor_sample);
      throw_for_sample(
          error.sample().value_or(0),
          DomainError(error.reason(), "it is outside the domain of the chart " + recipe.chart +
                                          " anchored at " + centre + ": " + error.cause()));
    }
  }

  Prediction combine(const Layout& layout, std::vector<LocalStencil> pieces,
                     Outputs wanted) const override {
    const auto coordinates = [&](const Term& term) -> const Matrix& {
      return placed_[layout.nodes[term.node].sample].coordinates.part(term.slope);
    };
    const Jet sum = weighted_sum(data_, flatten(std::move(pieces)), wanted.slope, coordinates);
    return retracted(*chart_, sum, wanted.margin);
  }

  std::vector<Remark> remarks() const override {
    std::vector<Remark> remarks;
    for (Index i = 0; i < std::ssize(placed_); ++i) {
      if (!placed_[i].certified) {
        remarks.push_back(
            {true, "uncertified",
             data_.name(i) + ": its Log is not certified to be the shortest geodesic"});
      }
    }
    return remarks;
  }

 private:
  void place_samples(bool with_certificate) {
    for (const Datum& datum : data_.bases) {
      placed_.push_back(naming_sample(std::ssize(placed_), [&] {
        return place(*chart_, datum.value, datum.slopes, with_certificate);
      }));
    }
    for (const Step& step : data_.steps) {
      checked_stretch(*chart_, step.to.sample, placed_[step.to.sample].coordinates.value,
                      data_.name(step.from), placed_[step.from].coordinates.value, step.gap);
    }
  }

  const Dataset& data_;
  std::unique_ptr<Chart> chart_;
  std::vector<Placed> placed_;
};

/// The paper's method: a cubic in polar-light, except where the options say otherwise.
Recipe papers_recipe(const Dataset& data, const FitOptions& options) {
  const Index dimension = data.nodes.cols();
  const Scheme scheme = options.scheme.value_or(dimension > 1     ? Scheme::rbf
                                                : data.has_slopes ? Scheme::hermite
                                                                  : Scheme::spline);
  const bool is_kriging = scheme == Scheme::kriging;
  if (options.smoothing > 0.0 && !(is_kriging && options.smoothing == kAutomaticSmoothing)) {
    throw InvalidArgument(
        "the method single does not smooth, except by kriging with no limit; use auto, local or "
        "projection");
  }
  Recipe recipe = plain_recipe(scheme, dimension);
  recipe.method = "single";
  recipe.chart = first_chart(options).name;
  recipe.quantity = Quantity::coordinates;
  recipe.beta = options.beta;
  if (options.degree && scheme != Scheme::linear) {
    recipe.degree = std::max(*options.degree, scheme == Scheme::hermite ? 3 : 1);
  }
  if (takes_several_parameters(scheme)) {
    recipe.uses_derivatives = data.has_slopes && (dimension > 1 || is_kriging);
    recipe.window = affordable_window(data, scheme, kMostDataInOneSystem);
  } else if (data.period && scheme == Scheme::polynomial) {
    recipe.window = 9;
  }
  recipe.smooths = options.smoothing > 0.0;
  recipe.nugget = is_kriging ? 1.0 : 0.0;
  return recipe;
}

std::vector<Recipe> propose_single_charts(const Dataset& data, const FitOptions& options) {
  if (options.method == "single") {
    return {papers_recipe(data, options)};
  }
  if (std::ssize(data.used) > kMostSamplesToTrySingle || !data.is_aligned_to_anchor) {
    return {};
  }
  return in_each_chart("single", global_weights(data, options, false), data, options);
}

}  // namespace

MethodType single_method() {
  return {"single", true, propose_single_charts, make_method<SingleChart>};
}

}  // namespace stiefel::detail
