#include "benchmarks/cases.hpp"

#include <fmt/format.h>

#include <memory>

#include "stiefel/retractions/named_maps.hpp"
#include "stiefel/stiefel.hpp"
#include "studies/curves/study_curves.hpp"

namespace stiefel::bench {
namespace {

constexpr double kLogTolerance = 1e-12;  // The peers are asked for the same residual.

/// The tangent has the length 1.5, which is under π/2 and so inside every chart.
Matrices chart_matrices(Index n, Index p) {
  const experiments::KnownCurve curve = experiments::known_curve("qr", 0, n, p);
  Matrices m{{"U", curve.point(0.0)}, {"far", curve.point(curve.end)}};
  Random random(1);
  m["xi"] = random_tangent(random, m["U"], 1.5);
  m["delta"] = random_tangent(random, m["U"]);
  m["V"] = exponential(m["U"], m["xi"]);
  m["velocity"] = random_tangent(random, m["V"]);
  return m;
}

Index doubles_in_a_row(const Input& in) { return in.type == "complex" ? 2 * in.p : in.p; }

/// A case of the wide table, through the library's table of maps.
Call named_map(const Case& c, const Matrices& m) {
  const MapSignature& map = map_signature(c.operation == "exp"   ? "retract"
                                          : c.operation == "log" ? "inverse"
                                                                 : c.operation);
  const Input& in = c.input;
  const Index width = doubles_in_a_row(in);
  MapCall call{.axes = std::vector<Index>(in.count > 1 ? 1 : 0, in.count),
               .out_step = in.n * width,
               .chart = &chart_type(c.chart),
               .beta = c.beta,
               .lost_digits = LostDigits::restored,
               .is_complex = in.type == "complex"};
  for (const std::string& role : c.operands) {
    call.operands.push_back({{m.at(role).data(), in.n, width, StorageOrder::by_rows},
                             std::vector<Index>(call.axes.size(), call.out_step)});
  }
  const bool gives_matrix = map.result == MapSignature::Result::matrix;
  const Index numbers = map.result == MapSignature::Result::angles ? in.p : map.numbers;
  return [=, &map]() mutable {
    Matrix result(gives_matrix ? call.out_step : numbers, in.count);
    call.out = {result.data(), gives_matrix ? in.n : 0, width, StorageOrder::by_rows};
    call.numbers = result.data();
    apply_map(map, call);
    return result;
  };
}

Matrices wide_matrices(const Input& in) {
  Matrices m;
  Random random(0);
  const Index width = doubles_in_a_row(in);
  const auto draw = [&] { m["G"] = random.normal(in.n * width, in.count); };
  const auto apply = [&](const char* map, const std::vector<std::string>& operands) {
    return named_map({map, operands, "polar", kEuclidean, in}, m)();
  };
  const auto tangents = [&](const char* point, double length) {
    draw();
    Matrix items = apply("project_to_tangent", {point, "G"});
    for (auto item : items.colwise()) {
      Matrix real = item.reshaped(width, in.n);
      if (in.type == "complex") {  // The real matrix [X, iX] has the norm of X.
        const Matrix times_i = Matrix{{0, -1}, {1, 0}} * real.reshaped(2, in.n * in.p);
        real = (Matrix(width, 2 * in.n) << real, times_i.reshaped(width, in.n)).finished();
      }
      item *= length / spectral_norm(real);
    }
    return items;
  };
  draw();
  m["U"] = apply("project_to_manifold", {"G"});
  m["xi"] = tangents("U", in.length);
  m["delta"] = tangents("U", 1.0);
  m["V"] = apply("retract", {"U", "xi"});
  m["velocity"] = tangents("V", 1.0);
  draw();
  if (in.type == "rounded" || in.type == "float32") {
    for (auto& [role, matrix] : m) {
      matrix = matrix.cast<float>().cast<double>();
    }
  }
  return m;
}

void add_chart_cases(std::vector<Case>& cases) {
  for (const Input& input : {Input{10, 3}, {80, 40}, {800, 40}, {500, 120}, {100000, 50}}) {
    for (const ChartType& type : chart_types()) {
      const auto add = [&](const char* operation, const std::vector<std::string>& operands) {
        cases.push_back({operation, operands, std::string(type.name), kEuclidean, input});
        if (type.follows_metric) {
          cases.push_back({operation, operands, std::string(type.name), kCanonical, input});
        }
      };
      add("retract", {"U", "xi"});
      add(type.follows_metric ? "log" : "inverse", {"U", "V"});
      add("retract-derivative", {"U", "xi", "delta"});
      add("inverse-derivative", {"U", "V", "velocity"});
      add("linear", {"U", "V"});
      add("hermite", {"U", "V", "delta", "velocity"});
      if (type.follows_metric) {
        add("log-far", {"U", "far"});
      }
    }
  }
}

void add_wide_cases(std::vector<Case>& cases) {
  const Input inputs[] = {
      {10, 3, "real"},           {300, 12, "real"},        {20000, 3, "real"},
      {200, 200, "real"},        {1000, 80, "real"},       {1000, 80, "real", 1, 5},
      {1000, 80, "rounded"},     {1000, 80, "float32"},    {400, 40, "complex"},
      {3, 3, "rounded", 2000},   {10, 3, "real", 2000},    {10, 3, "float32", 2000},
      {10, 3, "real", 1000, 12}, {6, 6, "real", 1000},     {50, 3, "real", 500},
      {30, 16, "real", 200},     {30, 17, "real", 200},    {5, 2, "complex", 1000},
      {500, 8, "real", 30},      {20, 20, "float32", 200}, {80, 80, "complex"}};
  const std::vector<Case> on_all{{"exp", {"U", "xi"}},
                                 {"retract", {"U", "xi"}, "qr"},
                                 {"retract", {"U", "xi"}, "polar"},
                                 {"retract", {"U", "xi"}, "cayley"},
                                 {"inverse", {"U", "V"}, "cayley"},
                                 {"retract_derivative", {"U", "xi", "delta"}, "cayley"},
                                 {"inverse_derivative", {"U", "V", "velocity"}, "cayley"},
                                 {"project_to_tangent", {"U", "G"}},
                                 {"project_to_manifold", {"G"}},
                                 {"norm", {"U", "xi"}},
                                 {"inner_product", {"U", "xi", "delta"}},
                                 {"inner_product", {"U", "xi", "delta"}, "riemann", kCanonical}};
  // These have short formulas for only one kind of shape.
  const std::vector<Case> on_square{
      {"log", {"U", "V"}}, {"distance", {"U", "V"}}, {"parallel_transport", {"U", "xi", "delta"}}};
  const std::vector<Case> on_tall{
      {"retract", {"U", "xi"}, "polar-light"}, {"inverse", {"U", "V"}, "polar-light"},
      {"subspace_exp", {"U", "xi"}},           {"subspace_log", {"U", "V"}},
      {"principal_angles", {"U", "V"}},        {"subspace_distance", {"U", "V"}}};
  for (const Input& input : inputs) {
    for (const auto& maps : {on_all, input.n == input.p ? on_square : on_tall}) {
      for (const Case& map : maps) {
        cases.emplace_back(map).input = input;
      }
    }
  }
}

}  // namespace

std::string Input::name() const { return fmt::format("{}x{}x{}-{}-{}", count, n, p, type, length); }

const Matrices& Input::matrices() const {
  static std::map<std::string, Matrices> made;
  Matrices& found = made[name()];
  if (found.empty()) {
    found = is_wide() ? wide_matrices(*this) : chart_matrices(n, p);
  }
  return found;
}

std::string Case::label() const {
  return operation + (chart != "riemann"   ? ":" + chart
                      : beta != kEuclidean ? fmt::format(":{}", beta)
                                           : "");
}

std::string Case::name() const {
  return input.is_wide() ? fmt::format("wide/{}/{}", label(), input.name())
                         : fmt::format("{}/{}/{}/{}/{}", operation, chart, beta, input.n, input.p);
}

Call Case::prepare() const {
  const Matrices& m = input.matrices();
  if (input.is_wide()) {
    return named_map(*this, m);
  }
  if (operation.starts_with("log")) {
    return [&u = m.at("U"), &v = m.at(operands[1]), metric = beta] {
      return logarithm(u, v, metric, {.tolerance = kLogTolerance}).tangent;
    };
  }
  return prepare(chart_type(chart));
}

Call Case::prepare(const ChartType& type) const {
  const Matrices& m = input.matrices();
  const Matrix& x = m.at(operands[1]);
  const Matrix& dx = m.at(operands.back());
  const std::shared_ptr<const Chart> map = type.make(m.at("U"), beta);
  const std::map<std::string, Call> calls{
      {"retract", [map, &x] { return map->retract(x); }},
      {"inverse", [map, &x] { return map->inverse(x); }},
      {"retract-derivative", [map, &x, &dx] { return map->retract_derivative(x, dx); }},
      {"inverse-derivative", [map, &x, &dx] { return map->inverse_derivative(x, dx); }}};
  if (!is_interpolant()) {
    return calls.at(operation == "log" ? "inverse" : operation);
  }
  return [map, &m, hermite = operation == "hermite"] {
    std::vector<Sample> samples;
    samples.emplace_back(0.0, m.at("U"), hermite ? m.at("delta") : Matrix());
    samples.emplace_back(1.0, m.at("V"), hermite ? m.at("velocity") : Matrix());
    return Interpolant(map, hermite ? Scheme::hermite : Scheme::linear, std::move(samples))
        .point(0.4);
  };
}

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  add_chart_cases(cases);
  add_wide_cases(cases);
  return cases;
}

}  // namespace stiefel::bench
