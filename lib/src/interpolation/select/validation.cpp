#include "interpolation/select/validation.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/fold.hpp"
#include "interpolation/select/global_basis.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

namespace stiefel::detail {
namespace {

std::vector<Index> others_than(const Dataset& data, Index sample) {
  std::vector<Index> others = data.used;
  std::erase(others, sample);
  return others;
}

Matrix nodes_of(const Dataset& data, const std::vector<Index>& samples) {
  return data.nodes(samples, Eigen::seqN(0, data.nodes.cols()));
}

void summarise(Validation& validation, const std::vector<Index>& used) {
  const bool all_extrapolated =
      std::ranges::all_of(used, [&](Index i) { return validation.samples[i].extrapolated; });
  double count = 0, squares = 0, subspace_squares = 0, largest = 0;
  for (const Index i : used) {
    const HeldOut& sample = validation.samples[i];
    if (sample.extrapolated && !all_extrapolated) {
      continue;
    }
    if (!sample.error || !sample.subspace_error) {
      validation.failure = sample.failure;
      return;
    }
    count += 1;
    squares += *sample.error * *sample.error;
    subspace_squares += *sample.subspace_error * *sample.subspace_error;
    largest = std::max(largest, *sample.error);
  }
  validation.rms_error = std::sqrt(squares / count);
  validation.max_error = largest;
  validation.rms_subspace_error = std::sqrt(subspace_squares / count);
}

/// For each sample, whether it lies outside the hull of the others.
std::vector<bool> outermost_samples(const Dataset& data) {
  std::vector<bool> outermost(data.nodes.rows());
  if (data.nodes.cols() > 1) {
    for (const Index i : data.used) {
      outermost[i] =
          is_extrapolation(nodes_of(data, others_than(data, i)), data.nodes.row(i).transpose());
    }
  } else if (!data.period) {
    const auto ends = std::ranges::minmax(data.used, {}, [&](Index i) { return data.nodes(i, 0); });
    outermost[ends.min] = outermost[ends.max] = true;
  }
  return outermost;
}

class Validator {
 public:
  explicit Validator(const Dataset& data)
      : data_(data), outermost_(outermost_samples(data)), make_curve_(data) {}

  Validation operator()(const Recipe& recipe) {
    spans_.clear();
    for (const Recipe& span : recipe.span) {
      const Dataset spans = span_dataset(data_);
      Validator of_spans(spans);
      of_spans.predictions_.resize(outermost_.size());
      of_spans(span);
      spans_ = std::move(of_spans.predictions_);
    }
    Validation validation{recipe.scheme};
    validation.samples.assign(outermost_.size(), {.failure = "it only repeats its neighbour"});
    std::vector<Index> others = data_.used;
    for (const Index i : data_.used) {
      validation.samples[i] = {.extrapolated = outermost_[i]};
      if (method_type(recipe.method).make_at != nullptr && data_.bases[i].value == data_.anchor()) {
        predict_anchor(recipe, i, validation.samples[i]);
        std::erase(others, i);
      }
    }
    std::optional<Curve> curve;
    const std::string failure = failure_of([&] { curve = make_curve_(recipe); });
    std::vector<std::optional<Error>> errors(others.size());
    parallel_for(curve ? std::ssize(others) : 0, [&](Index k) {
      const Index i = others[k];
      errors[k] =
          error_of([&] { predict(*curve, i, data_.bases[i].value, validation.samples[i]); });
    });
    for (std::size_t k = 0; k < others.size(); ++k) {
      validation.samples[others[k]].failure = curve ? named(errors[k]) : failure;
    }
    summarise(validation, data_.used);
    return validation;
  }

 private:
  template <typename Work>
  static std::optional<Error> error_of(const Work& work) {
    try {
      work();
      return std::nullopt;
    } catch (const Error& error) {
      return error;
    }
  }

  std::string named(std::optional<Error> error) const {
    if (!error) {
      return "";
    }
    data_.rename(*error);
    return error->what();
  }

  template <typename Work>
  std::string failure_of(const Work& work) const {
    return named(error_of(work));
  }

  void predict(const Curve& curve, Index sample, const Matrix& truth, HeldOut& result) {
    Matrix prediction = Fold(data_, curve, sample).prediction();
    if (!predictions_.empty()) {
      predictions_[sample] = prediction;
    }
    if (!spans_.empty() && spans_[sample].size() != 0) {
      Datum span{spans_[sample]};
      align_to(span, prediction, Freedom::span);
      prediction = std::move(span.value);
    }
    result.error = data_.freedom() == Freedom::phases ? data_.error(prediction, truth)
                                                      : (prediction - truth).norm() / data_.unit();
    result.subspace_error = subspace_error(truth, prediction) / data_.unit();
    if (!data_.leading.empty()) {
      const Matrix modes = product(data_.bases[sample].value, data_.leading[sample]);
      result.subspace_error =
          (modes - product(prediction, transposed_product(prediction, modes))).norm() /
          data_.unit();
      result.error = data_.freedom() == Freedom::span ? *result.subspace_error
                                                      : data_.error_near(prediction, truth, sample);
    }
  }

  /// To predict the anchor without using it, re-anchor at the most central remaining sample.
  void predict_anchor(const Recipe& recipe, Index sample, HeldOut& result) {
    const std::vector<Index> others = others_than(data_, sample);
    const Index anchor = others[middle_node(nodes_of(data_, others))];
    Datum truth{data_.bases[sample].value};
    result.failure = failure_of([&] {
      if (stand_in_key_ != std::pair(recipe.chart, anchor)) {
        stand_in_ = method_type(recipe.method).make_at(data_, recipe, anchor);
        stand_in_key_ = {recipe.chart, anchor};
      }
      if (data_.freedom() != Freedom::none) {
        align_to(truth, data_.bases[anchor].value, data_.freedom());
      }
    });
    result.failure = result.failure.empty() ? failure_of([&] {
      predict(Curve(data_, recipe, stand_in_), sample, truth.value, result);
    })
                                            : result.failure + " (with the anchor left out)";
  }

  const Dataset& data_;

  std::vector<bool> outermost_;
  CurveMaker make_curve_;
  std::vector<Matrix> predictions_;  // of each sample; empty unless they are asked for
  std::vector<Matrix> spans_;        // the same by the recipe's separate span, if it has one
  std::pair<std::string, Index> stand_in_key_;
  std::shared_ptr<const Method> stand_in_;
};

/// The method single chooses nothing, so the charts and schemes that the options leave open are
/// added to its one recipe, for the user to choose from.
std::vector<Recipe> recipes_to_validate(const Dataset& data, const FitOptions& options,
                                        const Selection& selection) {
  constexpr Index kMostPolynomialSamples = 100;
  if (options.method != "single" || options.recipe) {
    return selection.considered;
  }
  std::vector<Scheme> usable{selection.chosen.scheme};
  for (const Scheme scheme : schemes()) {
    if (!options.scheme && scheme != usable[0] && data.nodes.cols() == 1 &&
        (scheme != Scheme::hermite || data.has_slopes) &&
        (scheme != Scheme::polynomial || data.nodes.rows() <= kMostPolynomialSamples)) {
      usable.push_back(scheme);
    }
  }
  std::vector<Recipe> recipes;
  FitOptions fixed = options;
  for (const ChartType& chart :
       options.charts.empty() ? chart_types() : std::span<const ChartType>(options.charts)) {
    for (const Scheme scheme : usable) {
      fixed.charts = {chart};
      fixed.scheme = scheme;
      recipes.push_back(select_recipe(data, fixed).chosen);
    }
  }
  return recipes;
}

}  // namespace

Validation validation_of(const Dataset& data, const Vector& errors) {
  Validation validation{};
  const std::vector<bool> outermost = outermost_samples(data);
  validation.samples.assign(outermost.size(), {.failure = "it only repeats its neighbour"});
  for (const Index i : data.used) {
    validation.samples[i] = {.extrapolated = outermost[i]};
    validation.samples[i].error = validation.samples[i].subspace_error = errors[i];
  }
  summarise(validation, data.used);
  return validation;
}

std::vector<Trial> validate_selection(const Dataset& data, const FitOptions& options,
                                      const Selection& selection) {
  Validator validate(data);
  std::vector<Trial> trials;
  std::optional<std::size_t> best;
  double least = INFINITY;
  Recipe of_columns = selection.chosen;
  of_columns.span.clear();
  for (const Recipe& listed : recipes_to_validate(data, options, selection)) {
    throw_if_fit_cancelled(options);
    const bool is_chosen =
        describe(listed) == describe(of_columns) || describe(listed) == describe(selection.chosen);
    const Recipe& recipe = is_chosen ? selection.chosen : listed;
    const Trial& trial = trials.emplace_back(Trial{recipe, validate(recipe), false, is_chosen});
    const std::optional<double> error = data.freedom() == Freedom::span
                                            ? trial.validation.rms_subspace_error
                                            : trial.validation.rms_error;
    // Rounding must not choose between equal schemes.
    if (error && *error < least * (1 - 1e-9)) {
      best = trials.size() - 1;
      least = *error;
    }
  }
  if (best) {
    trials[*best].is_best = true;
  }
  trials.push_back(
      validate_global_basis(data, best ? std::optional(trials[*best].recipe) : std::nullopt));
  trials.push_back({{.method = "nearest", .degree = 0},
                    validate({.method = "projection",
                              .quantity = modelled_quantity(data, Quantity::coordinates),
                              .degree = 0})});
  return trials;
}

}  // namespace stiefel::detail
