// One solver on standard problems, with each chart as its retraction.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "harness/run_folder.hpp"
#include "harness/statistics.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/products.hpp"
#include "studies/chart_choice.hpp"
#include "studies/library/optimisation/solver.hpp"
#include "studies/report_table.hpp"
#include "studies/rows.hpp"
#include "studies/timing.hpp"

namespace stiefel::experiments {
namespace {

constexpr const char* kOptimisationFile = "optimisation.csv";
constexpr std::int64_t kMostInstances = 10'001;  // odd, so that no two seeds wrap to the same

/// tr(UᵀAUN) with A = diag(1, …, n)/n and N = diag(p, …, 1)/p, which is least at U = [I; 0].
Problem brockett_problem(Matrix start, Random& /*random*/) {
  const auto n = static_cast<double>(start.rows());
  const auto p = static_cast<double>(start.cols());
  const Matrix weights = Vector::LinSpaced(start.rows(), 1.0 / n, 1.0) *
                         Vector::LinSpaced(start.cols(), 1.0, 1.0 / p).transpose();
  return {[weights](const Matrix& u) {
            const Matrix weighted = weights.cwiseProduct(u);
            return CostAndGradient{weighted.cwiseProduct(u).sum(), 2.0 * weighted};
          },
          std::move(start), weights.trace()};
}

/// ½‖AU − B‖² with A diagonal, from 0.2 to 1, and B = AV for a random point V.
Problem procrustes_problem(Matrix start, Random& random) {
  Vector a = Vector::LinSpaced(start.rows(), 0.2, 1.0);
  a(0) = a(1);  // If one entry is far the smallest, negating that row of V is a local minimum.
  Matrix solution = random_point(random, start.rows(), start.cols());
  // The orthogonal group has two components, and no solver can leave its own.
  if (start.rows() == start.cols()) {
    solution.col(0) *= determinant_sign(transposed_product(start, solution));
  }
  return {[a, solution](const Matrix& u) {
            const Matrix residual = a.asDiagonal() * (u - solution);
            return CostAndGradient{0.5 * residual.squaredNorm(), a.asDiagonal() * residual};
          },
          std::move(start), 0.0};
}

/// −Σ ‖diag(UᵀCₖU)‖² over five matrices Cₖ = diag(dₖ) + wₖwₖᵀ, which do not commute.
Problem joint_diagonalisation_problem(Matrix start, Random& random) {
  constexpr Index kMatrices = 5;
  const Matrix d = random.uniform(start.rows(), kMatrices);
  const Matrix w = random.normal(start.rows(), kMatrices).colwise().normalized();
  return {[d, w](const Matrix& u) {
            const Matrix overlaps = transposed_product(w, u);
            const Matrix diagonals = transposed_product(d, u.cwiseAbs2()) + overlaps.cwiseAbs2();
            return CostAndGradient{-diagonals.squaredNorm(),
                                   -4.0 * (product(d, diagonals).cwiseProduct(u) +
                                           product(w, diagonals.cwiseProduct(overlaps)))};
          },
          std::move(start), std::nullopt};
}

const std::vector<std::string> kProblemNames{"brockett", "procrustes", "joint-diagonalisation"};
constexpr std::array kProblems{brockett_problem, procrustes_problem, joint_diagonalisation_problem};

std::vector<harness::TableSchema> optimisation_schemas() {
  using enum harness::Meaning;
  const std::vector<harness::Column> keys =
      keyed_by({"n", "p", "problem", "instance", "method"}, {});
  // Rounding changes a solver's path, so its counts vary between machines.
  const auto count = [](const char* name) { return harness::Column{name, error, 0.0, 0.25}; };
  const auto mean = harness::SweepPlot::Summary::mean;
  return {{kOptimisationFile,
           joined(keys, {{"status"},
                         count("iterations"),
                         count("retractions"),
                         {"cost", informative},
                         {"gradient_norm", informative},
                         {"gap", error, 1e-7},
                         {"drift", rounding, 1e-12}}),
           {{"iterations", {"problem", "method"}, mean}}},
          {.file = harness::kTimingsFile,
           .columns = joined(keys, {{"seconds", informative}}),
           .may_be_absent = true}};
}

harness::Results run_optimisation(const harness::Config& config, const harness::Workers& workers) {
  harness::Results results = empty_results(optimisation_schemas());
  const Index n = config.integer("n");
  const Index p = config.integer("p");
  const SolverOptions options{config.real("tolerance"), config.integer("iterations"),
                              config.real("beta")};
  const std::vector<const ChartType*> charts = chosen_charts(config);
  for (std::size_t which = 0; which < kProblems.size(); ++which) {
    const std::string& name = kProblemNames[which];
    if (!is_chosen(config, "problems", name)) {
      continue;
    }
    const auto instance = [&](std::size_t k) {
      // Runs with different seeds share no instance, so a sweep can treat them as replicates.
      const std::int64_t seed =
          kMostInstances * config.integer("seed") + static_cast<std::int64_t>(k);
      Random random(static_cast<std::uint32_t>(seed));
      return kProblems[which](random_point(random, n, p), random);
    };
    const auto solutions =
        workers.map(name, config.integer("instances") * charts.size(), [&](std::size_t k) {
          return minimise(instance(k / charts.size()), *charts[k % charts.size()], options);
        });
    for (std::size_t k = 0; k < solutions.size(); ++k) {
      const Problem problem = instance(k / charts.size());
      const ChartType& chart = *charts[k % charts.size()];
      const Solution& found = solutions[k];
      // A solver that gave up early must not look cheap, so it has no counts.
      const bool converged = found.status == kConverged;
      const auto count = [&](std::int64_t value) { return converged ? value : harness::Cell(); };
      const harness::Cell gap =
          problem.optimum ? std::abs(found.cost - *problem.optimum) : harness::Cell();
      const harness::Row keys = {n, p, name, k / charts.size(), chart.name};
      results.tables.at(kOptimisationFile)
          .add_row(joined(keys, {found.status, count(found.iterations), count(found.retractions),
                                 found.cost, found.gradient_norm, gap, found.drift}));
      if (config.flag("timing")) {
        const auto solve = [&, &own = unguarded(config, chart)] {
          minimise(problem, own, options);
        };
        results.tables.at(harness::kTimingsFile)
            .add_row(joined(keys, {converged ? seconds_per_call(solve) : std::nullopt}));
      }
    }
  }
  return results;
}

/// The median of a column, in which the empty cell of a failed run counts as infinite.
CellOf median_of(const char* column, double factor = 1.0) {
  return [=](const harness::Table& rows) {
    std::vector<double> values(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      values[row] = factor * rows.optional_number(row, column).value_or(HUGE_VAL);
    }
    return shown_number(harness::quantile(values, 0.5));
  };
}

std::vector<harness::ReportTable> optimisation_tables(const harness::Tables& tables) {
  const auto converged = [](const harness::Table& rows) {
    return fmt::format("{} of {}", rows.where("status", kConverged).size(), rows.size());
  };
  return {summary_table("The counts are medians over the instances. The gap from the known optimum "
                        "and the drift $\\|U^TU-I\\|_F$ are the largest.",
                        tables.at(kOptimisationFile), {"problem", "method"},
                        {{"converged", converged},
                         {"iterations", median_of("iterations")},
                         {"retractions", median_of("retractions")},
                         {"gap", largest_of("gap")},
                         {"drift", largest_of("drift")}}),
          summary_table("The median time of a run on one thread.", tables.at(harness::kTimingsFile),
                        {"problem", "method"}, {{"time (ms)", median_of("seconds", 1e3)}})};
}

harness::Figure profile_figure(const char* file, const std::string& column) {
  return {.name = "profile-" + column,
          .script = "performance_profile.gp",
          .title = "Performance profile of the " + column,
          .caption = fmt::format(
              "A Dolan–Moré profile: the share of the instances on which a chart needs at most the "
              "given multiple of the {} of the best chart. Higher is better.",
              column),
          .width = 6.6,
          .variables = {{"data", file}, {"measure", column}},
          .needs = file};
}

}  // namespace

harness::Experiment optimisation_experiment() {
  return {
      .name = "optimisation",
      .summary =
          "Runs Riemannian L-BFGS on standard problems with each chart as its retraction, and\n"
          "records the iterations, the gap from the optimum and the drift from the manifold.",
      .example = "--n 30 --p 4 --problems brockett --timing",
      .keys = {harness::integer_key("n", "60", 2, 1'000'000'000, "the rows of St(n,p)"),
               harness::integer_key("p", "6", 1, 1'000'000'000, "the columns of St(n,p)"),
               harness::choice_key("problems", harness::join(kProblemNames, " "), kProblemNames,
                                   "the costs to minimise")
                   .list(),
               harness::integer_key("instances", "20", 1, kMostInstances,
                                    "the random instances of each problem"),
               charts_key(),
               harness::real_key("beta", "1", 0.1, 5.0, "the metric of the charts that have one"),
               harness::real_key("tolerance", "1e-6", 1e-14, 1.0,
                                 "the solver stops when the gradient's norm is at most this"),
               harness::integer_key("iterations", "10000", 1, 1'000'000'000,
                                    "the solver gives up after this many iterations"),
               timing_key()},
      .validate = harness::require_shape,
      .memory =
          [](const harness::Config& config, int threads) {
            const double p = config.real("p");
            return 8.0 * threads * (config.real("n") * (36.0 * p + 20.0) + 200.0 * p * p);
          },
      .schemas = optimisation_schemas(),
      .run = run_optimisation,
      .report = {.title = "Retractions in an optimiser",
                 .introduction =
                     "One solver, Riemannian L-BFGS with a backtracking line search, minimises "
                     "each cost from the same random starts. Only its retraction differs.",
                 .figures = {profile_figure(kOptimisationFile, "iterations"),
                             profile_figure(harness::kTimingsFile, "seconds")},
                 .tables = optimisation_tables,
                 .is_about_library = true}};
}

}  // namespace stiefel::experiments
