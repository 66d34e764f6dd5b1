#include "interpolation/methods/proposals.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/core/weights/monomials.hpp"

namespace stiefel::detail {
namespace {

/// The largest global RBF system, and the window size per parameter that is used beyond it.
constexpr Index kMostRadialData = 400;
constexpr Index kRadialWindowPerParameter = 30;

/// Kriging needs one factorisation for all folds, and gains from far samples where there is noise.
constexpr Index kMostKrigingData = 1000;
constexpr Index kKrigingWindowOnLine = 129;
constexpr Index kLocalKrigingWindowOnLine = 17;

constexpr Index kWidestSmoothingWindow = 1001;
constexpr Index kWidestLocalSmoothingWindow = 65;

/// A single interpolating polynomial through more nodes is too ill-conditioned in practice.
constexpr Index kMostPolynomialNodes = 40;

/// Between samples that are farther apart, Log has to search, which is slow for many columns.
constexpr double kLeastCosineForLog = 0.3;
constexpr Index kFewColumnsForLog = 4;

class Proposals {
 public:
  Proposals(const Dataset& data, const FitOptions& options) : data_(data), options_(options) {}

  /// Skips recipes that the options forbid, or that duplicate an earlier one for so few samples.
  void add(Scheme scheme, int degree, Index window, bool uses_derivatives = false) {
    const Index count = data_.period ? kMostRadialData : std::ssize(data_.used);
    const Index data = count * (uses_derivatives ? 1 + data_.nodes.cols() : 1);
    const bool has_degree = scheme != Scheme::polynomial && scheme != Scheme::linear;
    if ((options_.scheme && scheme != *options_.scheme) ||
        (uses_derivatives && !data_.has_slopes) ||
        (options_.degree && (has_degree ? degree != *options_.degree : !options_.scheme)) ||
        (!options_.degree && has_degree && (degree == 1 || (degree > 3 && degree > data)))) {
      return;
    }
    const Recipe recipe{.scheme = scheme,
                        .degree = degree,
                        .window = std::min(window, count),
                        .uses_derivatives = uses_derivatives};
    if (std::ranges::none_of(
            recipes_, [&](const Recipe& other) { return describe(other) == describe(recipe); })) {
      recipes_.push_back(recipe);
    }
  }

  void add_radial(Index window) {
    for (const int degree : {3, 5, 7, 1}) {
      // A polynomial part that takes half of a large window needs a new system for each fold.
      if (!options_.degree && degree > 3 && window > 150 &&
          2 * monomial_count(data_.nodes.cols(), degree / 2) >= window) {
        continue;
      }
      add(Scheme::rbf, degree, window);
      if (degree > 1) {
        add(Scheme::rbf, degree, window, true);
      }
    }
  }

  /// The nugget is relative to its maximum-likelihood value. A smoothing limit may need less.
  void add_kriging(Index window) {
    if (options_.degree || options_.scheme.value_or(Scheme::kriging) != Scheme::kriging) {
      return;
    }
    const bool smooths = options_.smoothing > 0.0;
    const bool is_limited = smooths && options_.smoothing != kAutomaticSmoothing;
    const Index count = std::ssize(data_.used);
    for (int slopes = 0; slopes <= (data_.has_slopes ? 1 : 0); ++slopes) {
      for (const double share : is_limited ? std::vector{1.0, 0.1, 0.01, 0.0} : std::vector{1.0}) {
        recipes_.push_back({.scheme = Scheme::kriging,
                            .window = std::min(window, data_.period ? 2 * count + 1 : count),
                            .uses_derivatives = slopes == 1,
                            .smooths = smooths && share > 0.0,
                            .nugget = share});
      }
    }
  }

  /// Least squares, or smoothing splines for a named scheme, in windows of up to `widest` samples.
  void add_smoothers(Index widest) {
    const Scheme scheme = options_.scheme.value_or(Scheme::polynomial);
    if (options_.smoothing == 0.0 || scheme == Scheme::kriging) {
      return;
    }
    widest = std::min(widest, std::ssize(data_.used));
    scheme == Scheme::polynomial ? add_least_squares(widest)
                                 : add_smoothing_splines(scheme, widest);
  }

  bool wants_radial() const { return data_.nodes.cols() > 1 || options_.scheme == Scheme::rbf; }
  std::vector<Recipe> take() { return std::move(recipes_); }

 private:
  void add_least_squares(Index widest) {
    for (const int degree : {1, 2, 3, 5, 7}) {
      const Index unknowns = monomial_count(data_.nodes.cols(), degree);
      for (Index window = widest;
           options_.degree.value_or(degree) == degree && 2 * window > 3 * unknowns;
           window = (window * 2 / 3 - 1) | 1) {
        recipes_.push_back(
            {.scheme = Scheme::polynomial, .degree = degree, .window = window, .smooths = true});
      }
    }
  }

  void add_smoothing_splines(Scheme scheme, Index widest) {
    const int degree = scheme == Scheme::linear ? 1 : options_.degree.value_or(3);
    const Index window =
        kKrigingWindowOnLine + kRadialWindowPerParameter * (data_.nodes.cols() - 1);
    for (const double bandwidth : {0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0}) {
      recipes_.push_back({.scheme = scheme,
                          .degree = scheme == Scheme::hermite ? std::max(degree, 3) : degree,
                          .window = std::min(widest, window),
                          .uses_derivatives = scheme == Scheme::hermite,
                          .smooths = true,
                          .nugget = std::pow(bandwidth, degree + 1)});
    }
  }

  const Dataset& data_;
  const FitOptions& options_;
  std::vector<Recipe> recipes_;
};

bool is_affordable(const ChartType& chart, const Dataset& data) {
  return !chart.follows_metric || data.columns <= kFewColumnsForLog ||
         std::ranges::all_of(data.steps,
                             [](const Step& step) { return step.cosine >= kLeastCosineForLog; });
}

}  // namespace

Index affordable_window(const Dataset& data, Scheme scheme, Index most_data) {
  const Index dimension = data.nodes.cols();
  const bool is_kriging = scheme == Scheme::kriging;
  if (std::ssize(data.used) * (data.has_slopes ? 1 + dimension : 1) <=
          std::max(most_data, 2 * kRadialWindowPerParameter * dimension) &&
      !(is_kriging && data.period)) {
    return 0;
  }
  return is_kriging && dimension == 1 ? kKrigingWindowOnLine
                                      : kRadialWindowPerParameter * dimension;
}

std::vector<Recipe> global_weights(const Dataset& data, const FitOptions& options,
                                   bool with_smoothers) {
  Proposals proposals(data, options);
  const Index count = std::ssize(data.used);
  if (proposals.wants_radial()) {
    proposals.add_radial(affordable_window(data, Scheme::rbf, kMostRadialData));
  } else {
    for (const int degree : {3, 5, 7}) {
      proposals.add(Scheme::spline, degree, 0);
      proposals.add(Scheme::hermite, degree, 0, true);
    }
    proposals.add(Scheme::spline, 1, 0);
    proposals.add(Scheme::linear, 1, 0);
    const bool takes_all = !data.period && count <= kMostPolynomialNodes;
    if (options.scheme || (takes_all && count > 8)) {
      proposals.add(Scheme::polynomial, 3, takes_all ? 0 : 9);
    }
  }
  proposals.add_kriging(affordable_window(data, Scheme::kriging, kMostKrigingData));
  if (with_smoothers) {
    proposals.add_smoothers(kWidestSmoothingWindow);
  }
  return proposals.take();
}

std::vector<Recipe> windowed_weights(const Dataset& data, const FitOptions& options) {
  Proposals proposals(data, options);
  const Index dimension = data.nodes.cols();
  if (options.scheme == Scheme::kriging) {
    proposals.add_kriging(dimension == 1 ? kLocalKrigingWindowOnLine : 20 * dimension);
  } else if (proposals.wants_radial()) {
    proposals.add_radial(20 * dimension);
  } else if (options.scheme.value_or(Scheme::polynomial) == Scheme::polynomial &&
             (options.scheme || !options.degree)) {
    for (const Index window : {3, 5, 7, 9}) {
      proposals.add(Scheme::polynomial, 3, window);
      if (window <= 5) {
        proposals.add(Scheme::polynomial, 3, window, true);
      }
    }
  } else {
    proposals.add(Scheme::linear, 1, 3);
    for (const int degree : {3, 5, 7}) {
      proposals.add(Scheme::spline, degree, degree + 4);
      proposals.add(Scheme::hermite, degree, degree == 3 ? 3 : 5, true);
    }
    proposals.add(Scheme::spline, 1, 5);
  }
  proposals.add_smoothers(kWidestLocalSmoothingWindow);
  return proposals.take();
}

const ChartType& first_chart(const FitOptions& options) {
  return options.charts.empty() ? chart_type("polar-light") : options.charts.front();
}

std::vector<Recipe> in_each_chart(std::string_view method, const std::vector<Recipe>& weights,
                                  const Dataset& data, const FitOptions& options) {
  std::vector<const ChartType*> charts;
  for (const ChartType& chart : options.charts.empty() ? chart_types() : options.charts) {
    if (!options.charts.empty() || is_affordable(chart, data)) {
      charts.push_back(&chart);
    }
  }
  // Ties go to the quasi-geodesic chart, which is exact on rotating spans and cheap to invert.
  std::ranges::stable_sort(charts, {}, [](const ChartType* chart) {
    return chart->name == "quasi-geodesic" ? 0 : chart->follows_metric ? 2 : 1;
  });
  std::vector<Recipe> recipes;
  for (const ChartType* chart : charts) {
    for (Recipe recipe : weights) {
      recipe.method = method;
      recipe.chart = chart->name;
      recipe.quantity = Quantity::coordinates;
      recipe.beta = options.beta;
      recipes.push_back(std::move(recipe));
    }
  }
  return recipes;
}

}  // namespace stiefel::detail
