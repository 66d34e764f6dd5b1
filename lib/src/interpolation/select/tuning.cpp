#include "interpolation/select/tuning.hpp"

#include <algorithm>

#include "interpolation/methods/recipe_checks.hpp"

namespace stiefel::detail {
namespace {

/// If max/min of a parameter is below this, its logarithm is nearly linear and is not tried.
constexpr double kLogarithmicRatio = 4.0;

/// A smaller scale would make the radial system singular for no gain.
constexpr double kLeastScale = 0.05;
/// A wider bend would bring a sample's noise into more of the gap, and a narrower one is steeper.
constexpr double kSnapRadius = 0.25;

}  // namespace

Quantity modelled_quantity(const Dataset& data, Quantity quantity) {
  if (quantity != Quantity::coordinates) {
    return quantity;
  }
  return data.freedom() == Freedom::span ? Quantity::projectors : Quantity::entries;
}

Tuning::Tuning(const Dataset& data, const FitOptions& options)
    : data_(data), chooses_scales_(options.method != "single"), logarithmic_(data.nodes.cols()) {
  const std::vector<Scale>& scales = options.scale;
  if (scales.size() > 1 && scales.size() != logarithmic_.size()) {
    throw InvalidArgument("there are " + std::to_string(scales.size()) + " scales for " +
                          std::to_string(logarithmic_.size()) +
                          " parameter(s); give one for all, or one for each");
  }
  std::vector<Index> open;
  for (Index j = 0; j < data.nodes.cols(); ++j) {
    const Scale scale = scales.empty() ? Scale::automatic : scales[scales.size() == 1 ? 0 : j];
    const double least = data.nodes.col(j).minCoeff();
    logarithmic_[j] = scale == Scale::logarithmic;
    if (scale == Scale::automatic && chooses_scales_ && !data.period && least > 0.0 &&
        data.nodes.col(j).maxCoeff() >= kLogarithmicRatio * least) {
      open.push_back(j);
    }
  }
  require_logarithms(data, logarithmic_);
  if (!open.empty()) {
    // Prefer the snapshots: their bases also rotate quickly where singular values nearly cross.
    logarithmic_ = likelihood(data.has_snapshots ? Quantity::snapshots
                                                 : modelled_quantity(data, Quantity::coordinates))
                       .choose_logarithms(logarithmic_, open);
  }
}

Likelihood& Tuning::likelihood(Quantity quantity) {
  return likelihoods_.try_emplace(quantity, data_, blocks_of_quantity(data_, quantity))
      .first->second;
}

const std::shared_ptr<const ErrorModel>& Tuning::error_model(const Recipe& recipe) {
  const Quantity quantity = modelled_quantity(data_, recipe.quantity);
  std::shared_ptr<const ErrorModel>& model = models_[quantity];
  if (!model) {
    model = std::make_shared<ErrorModel>(data_, likelihood(quantity).maximise(logarithmic_));
  }
  return model;
}

Recipe Tuning::completed(Recipe recipe) {
  recipe.logarithmic = logarithmic_;
  // With this exponent, about as many windows overlap in any dimension as in the plane.
  recipe.blend_exponent = std::max(3, static_cast<int>(3 * data_.nodes.cols() / 2));
  if (recipe.scheme == Scheme::kriging) {
    const GaussianProcess& process = error_model(recipe)->process();
    const bool is_too_rough = recipe.uses_derivatives && process.kernel == KernelType::matern_1_2;
    recipe.kernel = is_too_rough ? KernelType::matern_3_2 : process.kernel;
    recipe.lengths = process.lengths;
    recipe.nugget *= process.nugget;
    recipe.snap_radius = recipe.nugget > 0.0 && !recipe.smooths ? kSnapRadius : 0.0;
  } else if (chooses_scales_ && data_.nodes.cols() > 1) {
    const Vector& lengths = error_model(recipe)->process().lengths;
    recipe.scales = (lengths.minCoeff() / lengths.array()).max(kLeastScale);
  }
  return recipe;
}

}  // namespace stiefel::detail
