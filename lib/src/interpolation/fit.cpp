#include "stiefel/interpolation/fit.hpp"

#include <algorithm>

#include "interpolation/core/ranks.hpp"
#include "interpolation/methods/proposals.hpp"
#include "interpolation/model/fitted.hpp"
#include "interpolation/samples/intake.hpp"
#include "interpolation/samples/means.hpp"
#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/options.hpp"
#include "interpolation/select/span_recipe.hpp"
#include "interpolation/select/validation.hpp"

// The driver of a fit. Each stage is a folder, and has one product that later stages only read.
//
//   samples/  checks and aligns the samples, and gives a Dataset.
//   methods/  turns a Dataset and a Recipe into a Curve.
//   select/   cross-validates such curves, and gives the Recipe to use.
//   model/    adds the error estimate to the chosen Curve, and gives the Model.

namespace stiefel {

struct Fitter::Stages {
  explicit Stages(FitOptions given) : options(std::move(given)) {
    detail::require_options(options);
  }

  /// A mean needs no alignment beforehand.
  const detail::Dataset& dataset(bool needs_alignment = true) {
    if (is_spent) {
      throw InvalidArgument("this Fitter has already given its model, or has failed");
    }
    is_spent = true;  // in case the samples are refused
    detail::throw_if_fit_cancelled(options);
    const detail::Dataset& unaligned = intake.finish(remarks);
    if (!data && needs_alignment) {
      data = std::make_shared<const detail::Dataset>(
          detail::prepare_dataset(intake.release(), options, remarks));
    }
    is_spent = false;
    return data ? *data : unaligned;
  }

  const detail::Selection& selection() {
    detail::require_interpolable(dataset(), options);
    if (!chosen) {
      detail::Selection found = detail::select_recipe(*data, options);
      found.chosen = detail::with_span_recipe(*data, options, found.chosen);
      chosen = std::move(found);
    }
    return *chosen;
  }

  std::vector<Trial> validate() {
    if (dataset().used.size() < 3) {
      throw InvalidArgument("leaving one sample out needs at least three");
    }
    const detail::Selection& found = selection();
    return detail::validate_selection(*data, options, found);
  }

  Barycentre mean(const Vector& weights) {
    Barycentre mean = detail::mean_of_samples(dataset(false), detail::first_chart(options), weights,
                                              options.beta);
    if (ranks() != nullptr) {
      ranks()->share(mean.point);
    }
    if (intake.frame) {
      mean.point = intake.frame->expand(mean.point);
    }
    return mean;
  }

  Model fit() {
    const detail::Selection& found = selection();
    is_spent = true;
    const detail::Curve curve = detail::CurveMaker(*data)(found.chosen);
    std::ranges::move(curve.method().remarks(), std::back_inserter(remarks));
    // Evaluate once, so that unsuitable nodes are reported now rather than at first use.
    if (found.chosen.window == 0) {
      curve.stencil(curve.layout().positions.leftCols(2).rowwise().mean());
    }
    const auto fitted = std::make_shared<detail::Fitted>(
        data, intake.frame, curve, remarks, intake.frame ? options.frame.tolerance : 0.0,
        found.error_model);
    fitted->demote_bridged_gaps();
    remarks = fitted->remarks;
    fitted->field_options = {.scheme = options.scheme,
                             .degree = options.degree,
                             .smoothing = found.chosen.smooths ? kAutomaticSmoothing : 0.0,
                             .scale = options.scale};
    return Model(ranks() != nullptr ? detail::shared_by_ranks(*fitted) : fitted);
  }

  /// Runs a task on all ranks together. An error names its sample as the user does.
  template <typename Work>
  auto run(detail::Ranks::Task task, const Work& work, const Vector& must_agree = {}) {
    std::optional<decltype(work())> result;
    try {
      detail::on_all(
          ranks(), task, [&] { result = work(); }, must_agree);
    } catch (Error& error) {
      if (const std::optional<Index> sample = error.sample(); sample && options.name_sample) {
        error.blame(*sample, options.name_sample(*sample));
      }
      throw;
    }
    return std::move(result).value();
  }

  detail::Ranks* ranks() const { return intake.frame ? intake.frame->ranks() : nullptr; }

  /// The options that the ranks must agree on, as far as they are numbers.
  Vector option_numbers() const {
    return Eigen::Vector<Index, 5>(options.rank, options.leading,
                                   static_cast<Index>(options.alignment),
                                   options.degree.value_or(0),
                                   options.scheme ? static_cast<Index>(*options.scheme) : -1)
        .cast<double>();
  }

  FitOptions options;
  detail::Intake intake{options};
  std::vector<Remark> remarks;
  std::shared_ptr<const detail::Dataset> data;
  std::optional<detail::Selection> chosen;
  bool is_spent = false;
};

Fitter::Fitter(FitOptions options) : stages_(std::make_unique<Stages>(std::move(options))) {}
Fitter::~Fitter() = default;
Fitter::Fitter(Fitter&& other) noexcept = default;
Fitter& Fitter::operator=(Fitter&& other) noexcept = default;

const std::vector<Remark>& Fitter::remarks() const { return stages_->remarks; }

void Fitter::abandon() {
  if (stages_->ranks() != nullptr) {
    stages_->ranks()->abandon();
  }
}

void Fitter::add(Vector parameter, Matrix value, std::vector<Matrix> derivatives) {
  if (stages_->intake.is_finished || stages_->is_spent) {
    throw InvalidArgument("samples cannot be added once they have been aligned");
  }
  const auto add = [&] {
    detail::throw_if_fit_cancelled(stages_->options);
    stages_->intake.add(parameter, {std::move(value), std::move(derivatives)});
    return true;
  };
  stages_->run(detail::Ranks::Task::add_sample, add, parameter);
}

std::vector<Trial> Fitter::validate() {
  return stages_->run(detail::Ranks::Task::validate, [&] { return stages_->validate(); });
}

Barycentre Fitter::mean(const Vector& weights) {
  return stages_->run(detail::Ranks::Task::mean, [&] { return stages_->mean(weights); });
}

Model Fitter::fit() {
  return stages_->run(
      detail::Ranks::Task::fit, [&] { return stages_->fit(); }, stages_->option_numbers());
}

Model fit(std::vector<Sample> samples, FitOptions options) {
  require_fit_size(std::ssize(samples), samples.empty() ? 0 : samples[0].parameter.size());
  Fitter fitter(std::move(options));
  for (Sample& sample : samples) {
    std::vector<Matrix> derivatives;
    if (sample.parameter.size() == 1 && sample.derivative.size() != 0) {
      derivatives.push_back(std::move(sample.derivative));
    }
    fitter.add(std::move(sample.parameter), std::move(sample.point), std::move(derivatives));
  }
  return fitter.fit();
}

}  // namespace stiefel
