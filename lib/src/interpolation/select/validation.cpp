#include <algorithm>
#include <cmath>

#include "interpolation/samples/preparation.hpp"
#include "interpolation/select/selection.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/threads.hpp"

// Fitter::validate. Each recipe gives a table of leave-one-out predictions, from which its errors,
// and the comparison with a global basis, are read.

namespace stiefel::detail {
namespace {

/// The largest global basis that is tried, as a multiple of a sample's column count.
constexpr Index kLargestGlobalBasis = 4;

/// A sample's prediction from the others, or the reason why there is none.
struct LeftOut {
  Matrix prediction;
  std::optional<Error> failure;
};

template <typename Work>
std::optional<Error> failure_of(const Work& work) {
  try {
    work();
    return std::nullopt;
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    return error;
  }
}

std::vector<Index> others_than(const Dataset& data, Index sample) {
  std::vector<Index> others = data.used;
  std::erase(others, sample);
  return others;
}

Matrix nodes_of(const Dataset& data, const std::vector<Index>& samples) {
  return data.nodes(samples, Eigen::seqN(0, data.nodes.cols()));
}

const Matrix& pooled_part(const Dataset& data, Index sample) {
  return (data.has_snapshots ? data.originals : data.bases)[sample].value;
}

Matrix modes_that_matter(const Dataset& data, Index sample) {
  const Matrix& basis = data.bases[sample].value;
  return data.leading.empty() ? basis : product(basis, data.leading[sample]);
}

/// A chart that is centred at a sample would give that sample away. So it is predicted in the chart
/// of the most central other sample, to which all are aligned anew.
Matrix predict_anchor(Dataset data, const Recipe& recipe, Index sample) {
  const Matrix truth = data.bases[sample].value;
  const std::vector<Index> others = others_than(data, sample);
  data.anchor_sample = others[middle_node(nodes_of(data, others))];
  data.outside_anchor = Matrix();
  const Matrix anchor = data.anchor();
  for (Index i = 0; data.freedom() != Freedom::none && i < std::ssize(data.bases); ++i) {
    naming_sample(i, [&] { align_to(data.bases[i], anchor, data.freedom()); });
  }
  return product(predict_left_out({data, recipe}, sample),
                 transposed_product(data.bases[sample].value, truth));
}

/// An entry for each sample.
std::vector<LeftOut> leave_each_out(const Dataset& data, const Recipe& recipe) {
  std::optional<Curve> curve;
  std::vector<LeftOut> table(data.nodes.rows(),
                             {.failure = failure_of([&] { curve.emplace(data, recipe); })});
  parallel_for(curve ? std::ssize(data.used) : 0, [&](Index k) {
    LeftOut& entry = table[data.used[k]];
    entry.failure = failure_of([&] { entry.prediction = predict_left_out(*curve, data.used[k]); });
  });
  for (const Index i : data.used) {
    if (recipe.method == "single" && data.bases[i].value == data.anchor()) {
      table[i].failure = failure_of([&] { table[i].prediction = predict_anchor(data, recipe, i); });
      if (std::optional<Error>& failure = table[i].failure) {
        data.rename(*failure);
        failure = Error(failure->what() + std::string(" (with the anchor left out)"));
      }
    }
  }
  for (const Recipe& span : recipe.span) {
    const std::vector<LeftOut> spans = leave_each_out(span_dataset(data), span);
    for (const Index i : data.used) {
      if (Datum own{spans[i].prediction}; !table[i].failure && !spans[i].failure) {
        table[i].failure = failure_of([&] { align_to(own, table[i].prediction, Freedom::span); });
        table[i].prediction = std::move(own.value);
      }
    }
  }
  return table;
}

/// Turns leave-one-out errors into the rows of a validation.
class Scorer {
 public:
  explicit Scorer(const Dataset& data)
      : data_(data), blank_(data.nodes.rows(), {.failure = "it only repeats its neighbour"}) {
    const auto ends = std::ranges::minmax(data.used, {}, [&](Index i) { return data.nodes(i, 0); });
    for (const Index i : data.used) {
      blank_[i] = {.extrapolated = data.nodes.cols() == 1
                                       ? !data.period && (i == ends.min || i == ends.max)
                                       : is_extrapolation(nodes_of(data, others_than(data, i)),
                                                          data.nodes.row(i).transpose())};
    }
    std::ranges::copy_if(data.used, std::back_inserter(counted_),
                         [&](Index i) { return !blank_[i].extrapolated; });
    if (counted_.empty()) {
      counted_ = data.used;
    }
  }

  Validation of_predictions(Scheme scheme, const std::vector<LeftOut>& table) const {
    Validation validation{scheme, blank_};
    for (const Index i : data_.used) {
      HeldOut& held = validation.samples[i];
      if (std::optional<Error> failure = table[i].failure) {
        data_.rename(*failure);
        held.failure = failure->what();
        continue;
      }
      const Matrix& found = table[i].prediction;
      const Matrix& truth = data_.bases[i].value;
      held.subspace_error = norm_outside(found, modes_that_matter(data_, i)) / data_.unit();
      held.error = data_.freedom() == Freedom::span && data_.leading.empty()
                       ? (found - truth).norm() / data_.unit()
                       : data_.error_near(found, truth, i);
    }
    return summarised(std::move(validation));
  }

  /// The global basis of the other samples, compared with the best predictions if there are any.
  Trial of_global_basis(const std::vector<LeftOut>& best) const {
    // Each fold's basis is sought among twice as many leading directions of all samples.
    const Svd svd = thin_svd(pooled_samples(data_));
    const Index size = std::min(svd.values.size(), 2 * kLargestGlobalBasis * data_.columns);
    const Matrix pool = svd.left.leftCols(size);
    Validation validation{.samples = blank_};
    // Entry (k, i) is how much more of sample i is missed by k + 1 modes than by the prediction.
    Matrix excess = Matrix::Zero(size, data_.nodes.rows());
    parallel_for(std::ssize(data_.used), [&](Index k) {
      const Index i = data_.used[k];
      const Matrix own = transposed_product(pool, pooled_part(data_, i));
      Matrix others = -product_transposed(own, own);
      others.diagonal() += svd.values.head(size).cwiseAbs2();
      const Matrix turn = symmetric_eigen(symmetric_part(others)).vectors.rowwise().reverse();
      const Matrix modes = modes_that_matter(data_, i);
      validation.samples[i].error = validation.samples[i].subspace_error =
          std::sqrt(squares_outside(pool, turn, modes)[data_.columns - 1]) / data_.unit();
      if (!best.empty() && !best[i].failure) {
        // Snapshots are matched as they are, since their last modes matter least.
        const Matrix target = data_.has_snapshots ? pooled_part(data_, i).normalized() : modes;
        excess.col(i) = squares_outside(pool, turn, target).array() -
                        std::pow(norm_outside(best[i].prediction, target), 2);
      }
    });
    Trial trial{{.method = "global", .degree = 0}, summarised(std::move(validation))};
    for (Index k = std::min(size, kLargestGlobalBasis * data_.columns); !best.empty() && k > 0;
         k -= data_.width()) {
      trial.matching_modes =
          excess(k - 1, counted_).sum() <= 0.0 ? k / data_.width() : trial.matching_modes;
    }
    return trial;
  }

 private:
  /// Entry k is the squared residual of projecting X onto the first k + 1 columns of pool·turn.
  static Vector squares_outside(const Matrix& pool, const Matrix& turn, const Matrix& x) {
    const Matrix parts = transposed_product(turn, transposed_product(pool, x));
    Vector squares(parts.rows());
    double sum = std::pow(norm_outside(pool, x), 2);
    for (Index k = parts.rows(); k-- > 0; sum += parts.row(k).squaredNorm()) {
      squares[k] = sum;
    }
    return squares;
  }

  Validation summarised(Validation validation) const {
    Matrix errors(std::ssize(counted_), 2);
    for (Index k = 0; k < errors.rows(); ++k) {
      const HeldOut& held = validation.samples[counted_[k]];
      if (!held.error || !held.subspace_error) {
        validation.failure = held.failure;
        return validation;
      }
      errors.row(k) << *held.error, *held.subspace_error;
    }
    validation.rms_error = errors.col(0).norm() / std::sqrt(errors.rows());
    validation.max_error = errors.col(0).maxCoeff();
    validation.rms_subspace_error = errors.col(1).norm() / std::sqrt(errors.rows());
    return validation;
  }

  const Dataset& data_;
  std::vector<HeldOut> blank_;
  std::vector<Index> counted_;  // the samples that the summaries cover
};

/// The method single chooses nothing, so the charts and schemes that the options leave open are
/// added to its one recipe, for the user to choose from.
std::vector<Recipe> recipes_to_validate(const Dataset& data, const FitOptions& options,
                                        const Selection& selection) {
  constexpr Index kMostPolynomialSamples = 100;
  if (options.method != "single") {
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
  for (const ChartType& chart : options.charts.empty() ? chart_types() : options.charts) {
    for (const Scheme scheme : usable) {
      fixed.charts = {chart};
      fixed.scheme = scheme;
      recipes.push_back(select_recipe(data, fixed).chosen);
    }
  }
  return recipes;
}

}  // namespace

Matrix pooled_samples(const Dataset& data) {
  return side_by_side(std::ssize(data.used),
                      [&](Index k) -> const Matrix& { return pooled_part(data, data.used[k]); });
}

std::vector<Trial> validate_selection(const Dataset& data, const FitOptions& options,
                                      const Selection& selection) {
  const Scorer score(data);
  std::vector<Trial> trials;
  std::vector<LeftOut> best_table;
  std::size_t best = 0;
  double least = INFINITY;
  for (Recipe recipe : recipes_to_validate(data, options, selection)) {
    Recipe with_span = recipe;
    with_span.span = selection.chosen.span;
    const bool is_chosen = describe(with_span) == describe(selection.chosen);
    recipe = is_chosen ? selection.chosen : recipe;
    std::vector<LeftOut> table = leave_each_out(data, recipe);
    const Validation validation = score.of_predictions(recipe.scheme, table);
    const std::optional<double> error =
        data.freedom() == Freedom::span ? validation.rms_subspace_error : validation.rms_error;
    // Rounding must not choose between equal schemes.
    if (error && *error < least * (1 - 1e-9)) {
      best = trials.size();
      best_table = std::move(table);
      least = *error;
    }
    trials.push_back({recipe, validation, false, is_chosen});
  }
  trials[best].is_best = !best_table.empty();
  trials.push_back(score.of_global_basis(best_table));
  const Recipe nearest{.method = "projection", .quantity = modelled_quantity(data), .degree = 0};
  trials.push_back({{.method = "nearest", .degree = 0},
                    score.of_predictions(nearest.scheme, leave_each_out(data, nearest))});
  return trials;
}

}  // namespace stiefel::detail
