#include "stiefel/interpolation/fit.hpp"

#include <algorithm>

#include "interpolation/methods/proposals.hpp"
#include "interpolation/model/state.hpp"
#include "interpolation/samples/intake.hpp"
#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/options.hpp"
#include "interpolation/select/selection.hpp"
#include "linalg/checks.hpp"
#include "stiefel/linalg/cancellation.hpp"

// The driver of a fit. Each stage is a folder, and has one product that later stages only read.
//
//   samples/  checks and aligns the samples, and gives a Dataset.
//   methods/  turns a Dataset and a Recipe into a Curve.
//   select/   cross-validates such curves, and gives the Recipe to use.
//   model/    adds the error estimate to the chosen Curve, and gives the Model.

namespace stiefel {
namespace {

/// Below this estimate, a wide gap has done no harm.
constexpr double kNoticeableEstimate = 0.01;

/// Downgrades the warning about an isolated long step to a note, if the estimated error within that
/// step is small.
void demote_bridged_gaps(const detail::Fitted& fitted, std::vector<Remark>& remarks) {
  const detail::Dataset& data = *fitted.data;
  const auto is_long = [](const detail::Step& step) { return !step.warning.empty(); };
  if (4 * std::ranges::count_if(data.steps, is_long) > std::ssize(data.steps)) {
    return;  // Samples that are far apart throughout may alias a faster curve.
  }
  for (const detail::Step& step : data.steps) {
    const auto remark =
        is_long(step) ? std::ranges::find(remarks, step.warning, &Remark::text) : remarks.end();
    if (remark == remarks.end()) {
      continue;
    }
    Vector middle = 0.5 * data.nodes.row(step.from) + 0.5 * data.nodes.row(step.to.sample);
    middle[0] += 0.5 * step.to.lap * data.period.value_or(0.0);
    double there = INFINITY;
    detail::succeeds([&] { there = fitted.estimate(middle, fitted.predict(middle)); });
    if (there < kNoticeableEstimate) {
      *remark = {false, "gap",
                 data.name(step.to.sample) + " is far from " + data.name(step.from) +
                     ", but the other samples bridge the gap, with an estimated error of " +
                     detail::show(there)};
    }
  }
}

}  // namespace

/// The products of the stages, each made when it is first needed.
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

  /// Runs a task on all ranks together. An error names its sample as the user does.
  void run(detail::Ranks::Task task, const Vector& must_agree,
           const std::function<void()>& work) const {
    const auto cancellable_work = [&] {
      const CancellationScope scope([&] { return options.is_cancelled && options.is_cancelled(); });
      stiefel::throw_if_cancelled();
      work();
    };
    try {
      detail::on_all(ranks(), task, cancellable_work, must_agree);
    } catch (Error& error) {
      if (const std::optional<Index> sample = error.sample(); sample && options.name_sample) {
        error.blame(*sample, options.name_sample(*sample));
      }
      throw;
    }
  }

  detail::Ranks* ranks() const { return intake.frame ? intake.frame->ranks() : nullptr; }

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
  stages_->run(detail::Ranks::Task::add_sample, parameter, [&] {
    stages_->intake.add(parameter, {std::move(value), std::move(derivatives)});
  });
}

std::vector<Trial> Fitter::validate() {
  std::vector<Trial> trials;
  stages_->run(detail::Ranks::Task::validate, {}, [&] {
    const detail::Dataset& data = stages_->dataset();
    if (data.used.size() < 3) {
      throw InvalidArgument("leaving one sample out needs at least three");
    }
    trials = detail::validate_selection(data, stages_->options, stages_->selection());
  });
  return trials;
}

Barycentre Fitter::mean(const Vector& weights) {
  const FitOptions& options = stages_->options;
  Barycentre mean;
  stages_->run(detail::Ranks::Task::mean, {}, [&] {
    mean = detail::mean_of_samples(stages_->dataset(false), detail::first_chart(options), weights,
                                   options.beta);
    if (stages_->ranks() != nullptr) {
      stages_->ranks()->share(mean.point);
    }
    if (const std::optional<CommonFrame>& frame = stages_->intake.frame) {
      mean.point = frame->expand(mean.point);
    }
  });
  return mean;
}

Model Fitter::fit() {
  const FitOptions& options = stages_->options;
  const Eigen::Vector<Index, 5> must_agree(
      options.rank, options.leading, static_cast<Index>(options.alignment),
      options.degree.value_or(0), options.scheme ? static_cast<Index>(*options.scheme) : -1);
  std::shared_ptr<detail::Fitted> fitted;
  stages_->run(detail::Ranks::Task::fit, must_agree.cast<double>(), [&] {
    const detail::Selection& found = stages_->selection();
    stages_->is_spent = true;
    const std::optional<CommonFrame>& frame = stages_->intake.frame;
    fitted = std::make_shared<detail::Fitted>(
        stages_->data, found.chosen, frame ? options.frame.tolerance : 0.0, found.error_model);
    const detail::Curve& curve = fitted->curve;
    std::ranges::move(curve.method().remarks(), std::back_inserter(stages_->remarks));
    if (stages_->data->has_slopes && !found.chosen.uses_derivatives) {
      stages_->remarks.push_back({false, "unused_derivatives",
                                  "the chosen method does not use the derivatives; if they should "
                                  "help, check their sign and unit"});
    }
    // Evaluate once, so that unsuitable nodes are reported now rather than at first use.
    if (found.chosen.window == 0) {
      curve.stencil(curve.layout().positions.leftCols(2).rowwise().mean());
    }
    demote_bridged_gaps(*fitted, stages_->remarks);
    fitted->remarks = stages_->remarks;
    fitted->frame = frame;
    fitted->snapshots_options = {.scheme = options.scheme,
                                 .degree = options.degree,
                                 .smoothing = found.chosen.smooths ? kAutomaticSmoothing : 0.0,
                                 .scale = options.scale};
    fitted->values_options = fitted->snapshots_options;
    if (stages_->ranks() != nullptr) {
      fitted = detail::shared_by_ranks(*fitted, *stages_->ranks());
    }
  });
  return Model(fitted);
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
