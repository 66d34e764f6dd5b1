#include "interpolation/select/selection.hpp"

#include <algorithm>
#include <map>

#include "interpolation/samples/steps.hpp"
#include "interpolation/select/policy.hpp"

namespace stiefel::detail {
namespace {

/// If max/min of a parameter is below this, its logarithm is nearly linear and is not tried.
constexpr double kLogarithmicRatio = 4.0;

/// With fewer samples the likelihood is cheap, and choosing without it raises errors by 4%.
constexpr Index kManySamples = 100;

/// A smaller scale would make the radial system singular for no gain.
constexpr double kLeastScale = 0.05;

/// Kriging's bend towards a noisy sample. A wider one would bring the sample's noise into more of
/// the gap, and a narrower one is steeper.
constexpr double kSnapRadius = 0.25;

std::vector<Recipe> proposed_recipes(const Dataset& data, const FitOptions& options) {
  const std::string& method = options.method;
  std::vector<Recipe> recipes;
  for (const MethodType& type : method_types()) {
    if (method == "auto" ? type.uses_chart || options.charts.empty() : method == type.name) {
      std::ranges::move(type.propose(data, options), std::back_inserter(recipes));
    }
  }
  if (recipes.empty()) {
    throw InvalidArgument("the method " + method +
                          " has no such scheme or degree for these samples");
  }
  return recipes;
}

using ErrorModels = std::map<Quantity, std::shared_ptr<const ErrorModel>>;

/// The parameters to take logarithms of. If the likelihood decides, a model that will be needed
/// is added to `models`.
std::vector<bool> chosen_logarithms(const Dataset& data, const FitOptions& options,
                                    bool needs_models, ErrorModels& models) {
  const Index dimension = data.nodes.cols();
  const Index scales = std::ssize(options.scale);
  std::vector<bool> logarithmic;
  std::vector<Index> open;
  for (Index j = 0; j < dimension; ++j) {
    const Scale scale = scales == 0 ? Scale::automatic : options.scale[j % scales];
    const double least = data.nodes.col(j).minCoeff();
    logarithmic.push_back(scale == Scale::logarithmic);
    if (scale == Scale::automatic && least > 0.0 &&
        data.nodes.col(j).maxCoeff() >= kLogarithmicRatio * least) {
      open.push_back(j);
    }
  }
  if (open.empty() || options.method == "single" || data.period ||
      std::ssize(data.used) < dimension + 3) {
    return logarithmic;
  }
  // Prefer the snapshots: their bases also rotate quickly where singular values nearly cross.
  const Quantity quantity = data.has_snapshots ? Quantity::snapshots : modelled_quantity(data);
  if (!needs_models && options.scheme != Scheme::kriging) {
    return likeliest_process(data, quantity, logarithmic, open, true).logarithmic;
  }
  models[quantity] =
      std::make_shared<ErrorModel>(data, likeliest_process(data, quantity, logarithmic, open));
  return models[quantity]->process().logarithmic;
}

void set_kernel(Recipe& kriging, const GaussianProcess& process) {
  const bool is_too_rough = kriging.uses_derivatives && process.kernel == KernelType::matern_1_2;
  kriging.kernel = is_too_rough ? KernelType::matern_3_2 : process.kernel;
  kriging.lengths = process.lengths;
  kriging.nugget *= process.nugget;
  kriging.snap_radius = kriging.nugget > 0.0 && !kriging.smooths ? kSnapRadius : 0.0;
}

/// The recipes with their hyperparameters, which come from one Gaussian process for each quantity.
std::vector<Candidate> tuned_candidates(const Dataset& data, const FitOptions& options) {
  std::vector<Recipe> recipes = proposed_recipes(data, options);
  const Index dimension = data.nodes.cols();
  const bool has_scales = dimension > 1 && options.method != "single";
  // Recipes with the same weights are ranked by their residuals alone, if there are enough of them.
  const bool has_one_degree =
      options.scheme == Scheme::linear ||
      (options.scheme && options.degree && std::ssize(data.used) > kManySamples);
  const bool weights_are_fixed =
      recipes.size() == 1 || (options.smoothing == 0.0 && has_one_degree);
  ErrorModels models;
  const bool needs_models = has_scales || !weights_are_fixed;
  const std::vector<bool> logarithmic = chosen_logarithms(data, options, needs_models, models);
  std::vector<Candidate> candidates;
  for (Recipe& recipe : recipes) {
    const Quantity quantity = modelled_quantity(data, recipe.quantity);
    std::shared_ptr<const ErrorModel>& model = models[quantity];
    if (!model && (needs_models || recipe.scheme == Scheme::kriging)) {
      model = std::make_shared<ErrorModel>(data, likeliest_process(data, quantity, logarithmic));
    }
    recipe.logarithmic = logarithmic;
    recipe.falls_back_to_nearest = options.method == "auto";
    // With this exponent, about as many windows overlap in any dimension as in the plane.
    recipe.blend_exponent = std::max(3, static_cast<int>(3 * dimension / 2));
    if (recipe.scheme == Scheme::kriging) {
      set_kernel(recipe, model->process());
    } else if (has_scales) {
      const Vector& lengths = model->process().lengths;
      recipe.scales = (lengths.minCoeff() / lengths.array()).max(kLeastScale);
    }
    candidates.push_back({std::move(recipe), needs_models ? model : nullptr});
  }
  return candidates;
}

/// The piecewise geodesic, which is the manifold's analogue of linear interpolation. Null if no
/// candidate is one, or it breaks down in a step.
const Candidate* find_geodesic(const Dataset& data, const std::vector<Candidate>& candidates,
                               bool uses_derivatives) {
  const auto evaluate_steps = [&](const Curve& curve) {
    const auto place = [&](Index i) {
      return curve.layout().scaling.position(data.nodes.row(i).transpose());
    };
    for (const Step& step : data.steps) {
      curve.at(0.5 * place(step.from) + 0.5 * place(step.to.sample));
    }
  };
  for (const Candidate& candidate : candidates) {
    const Recipe& recipe = candidate.recipe;
    if (method_type(recipe.method).needs_windows && recipe.uses_derivatives == uses_derivatives &&
        (data.freedom() == Freedom::span ? recipe.chart == "quasi-geodesic"
                                         : data.chart(recipe.chart).follows_metric) &&
        succeeds([&] {
          evaluate_steps({data, recipe});
        })) {
      return &candidate;
    }
  }
  return nullptr;
}

const Candidate& choose(const Dataset& data, const FitOptions& options,
                        std::vector<Candidate>& candidates) {
  const bool is_linear = options.scheme == Scheme::linear && options.smoothing == 0.0;
  if (!data.has_spare_sample() || is_linear) {
    if (const Candidate* geodesic =
            find_geodesic(data, candidates, data.has_slopes && !is_linear)) {
      return *geodesic;
    }
  }
  if (!data.has_spare_sample() || candidates.size() == 1) {
    const auto matching = std::ranges::find(candidates, data.has_slopes, [](const Candidate& one) {
      return one.recipe.uses_derivatives;
    });
    return matching != candidates.end() ? *matching : candidates[0];
  }
  const Candidate& winner = cross_validate(data, options.smoothing, candidates);
  const bool is_blind =
      outruns_folds(data) && options.smoothing == 0.0 &&
      winner.score > (data.is_square() ? kPolicy.coarse_error : kPolicy.large_error);
  const Candidate* geodesic = is_blind ? find_geodesic(data, candidates, data.has_slopes) : nullptr;
  return geodesic != nullptr ? *geodesic : winner;
}

}  // namespace

Selection select_recipe(const Dataset& data, const FitOptions& options) {
  if (options.recipe) {
    return {*options.recipe, {*options.recipe}};
  }
  std::vector<Candidate> candidates = tuned_candidates(data, options);
  const Candidate& chosen = choose(data, options, candidates);

  Selection selection{chosen.recipe, {}, chosen.error_model};
  const auto rank = [&](const Candidate& one) {
    return std::tuple(&one != &chosen, std::isinf(one.score), -one.errors.size(), one.score);
  };
  for (auto first = candidates.begin(), end = first; first != candidates.end(); first = end) {
    end = std::find_if(first, candidates.end(), [&](const Candidate& other) {
      return method_key(other.recipe) != method_key(first->recipe);
    });
    selection.considered.push_back(std::ranges::min_element(first, end, {}, rank)->recipe);
  }
  return selection;
}

}  // namespace stiefel::detail
