// Runs an operation over a batch, on the caller's memory where it can.

#include <algorithm>
#include <optional>

#include "charts.hpp"
#include "stiefel/geometry/sampling.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::python {
namespace {

/// The operands of a map, all real or all complex, along the axes of the call.
std::vector<Matrices> read_operands(const MapSignature& map, const py::tuple& given,
                                    MapCall& call) {
  if (given.size() != map.kinds.size()) {
    throw InvalidArgument("the operation takes another number of matrices");
  }
  std::vector<Matrices> operands;
  operands.reserve(given.size());
  // A Euclidean inner product does not read its point, and is fastest on floats as they are.
  const bool sums = map.kinds[0] == 'B' && call.beta == kEuclidean;
  bool keeps_singles = sums;
  for (std::size_t k = 0; k < given.size(); ++k) {
    const Matrices& operand = operands.emplace_back(given[k], map.operands.at(k));
    call.axes = broadcast(call.axes, operand.batch());
    if (k > 0 || !sums) {
      call.is_complex = call.is_complex || operand.is_complex();
      call.lost_digits = operand.is_single() ? LostDigits::expected : call.lost_digits;
      keeps_singles = keeps_singles && operand.is_single();
    }
  }
  item_count(call.axes);
  call.operands.reserve(given.size());
  for (Matrices& operand : operands) {
    const Reading reading = sums && call.operands.empty() ? Reading::shape_only
                            : keeps_singles               ? Reading::singles
                                                          : Reading::doubles;
    call.operands.push_back(operand.read(call.axes, call.is_complex, reading));
  }
  return operands;
}

void warn_of(const MapRemarks& remarks, bool is_batch) {
  const auto where = [&](Index count) {
    return is_batch ? " (in " + std::to_string(count) + " of the batch)" : "";
  };
  if (remarks.restored > 0) {
    warn(
        "an argument has lost digits, as in single precision, and was re-orthonormalised or "
        "projected to the tangent space" +
        where(remarks.restored));
  }
  if (!remarks.unproven.empty()) {
    warn("the geodesic is the shortest found, but not certified to be the shortest" +
         where(std::ssize(remarks.unproven)) + "; log_result gives a lower bound on the distance");
  }
}

py::object run_map(const MapSignature& map, const py::tuple& given, MapCall& call) {
  const std::vector<Matrices> operands = read_operands(map, given, call);
  const Matrices& first = operands.front();
  std::optional<Results> results;
  if (map.result == MapSignature::Result::matrix) {
    results.emplace(
        call.axes, first.rows(), first.columns(), call.is_complex,
        call.operands[0].first.by_rows() ? StorageOrder::by_rows : StorageOrder::by_columns);
    call.out = results->span(0);
    call.out_step = call.out.size();
  }
  const bool gives_angles = map.result == MapSignature::Result::angles;
  const Index count = gives_angles ? std::min(first.columns(), operands[1].columns()) : map.numbers;
  double only_number = 0.0;
  std::optional<py::array_t<double>> numbers;
  if (gives_angles || count > 1 || (count == 1 && !call.axes.empty())) {
    Shape shape = call.axes;
    shape.insert(shape.end(), gives_angles || count > 1 ? 1 : 0, count);
    numbers.emplace(shape);
  }
  call.numbers = numbers ? numbers->mutable_data() : &only_number;
  Work work;
  MapRemarks remarks;
  call.options.progress = [&work](const LogProgress&) { return !work.is_interrupted(); };
  work.run([&] { remarks = apply_map(map, call); });
  warn_of(remarks, !call.axes.empty());
  if (results) {
    const py::object matrices = results->array();
    return numbers ? py::object(py::make_tuple(matrices, *numbers)) : py::object(matrices);
  }
  return numbers ? py::object(*numbers) : py::object(py::float_(only_number));
}

LogOptions log_options_of(py::handle given) {
  if (given.is_none()) {
    return {};
  }
  const auto count = [&](const char* name) {
    return static_cast<int>(std::clamp(number_of(given[name], name), -1.0, 1e9));
  };
  return {.tolerance = number_of(given["tolerance"], "tolerance"),
          .max_iterations = count("max_iterations"),
          .extra_starts = count("extra_starts"),
          .guess = given["guess"].is_none() ? Matrix() : matrix_of(given["guess"], "guess"),
          .time_limit = number_of(given["time_limit"], "time_limit")};
}

py::object apply_operation(std::string_view name, const py::tuple& operands, py::handle beta,
                           py::handle chart, py::handle options) {
  const bool is_named = py::isinstance<py::str>(chart);
  const ChartType own = is_named ? ChartType() : chart_of(chart);
  MapCall call{.chart = is_named ? &chart_type(chart.cast<std::string_view>()) : &own,
               .beta = number_of(beta, "beta"),
               .options = log_options_of(options),
               .lost_digits = LostDigits::restored};
  return run_map(map_signature(name), operands, call);
}

}  // namespace

void define_maps(py::module_& module) {
  // Exp and Log are the retraction and the inverse of the chart "riemann".
  module.def("apply_map", apply_operation, py::arg("name"), py::arg("operands"),
             py::arg("beta") = kEuclidean, py::arg("chart") = "riemann",
             py::arg("options") = py::none());
  module.def("injectivity_radius_bound", injectivity_radius_bound);
  module.def("stage_name", [](int stage) { return std::string(stage_name(LogStage{stage})); });
  module.def("random_point", [](Index n, Index p, std::uint32_t seed) {
    Random random(seed);
    return array_of(random_point(random, n, p));
  });
  module.def("random_tangent",
             [](py::handle point, double length, double beta, std::uint32_t seed) {
               Random random(seed, 1);  // The seed's first stream may have made the point.
               return array_of(random_tangent(random, matrix_of(point, "U"), length, beta));
             });
}

}  // namespace stiefel::python
