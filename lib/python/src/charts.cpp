// Charts that are written in Python, and what is known of the library's own.

#include "charts.hpp"

#include <pybind11/stl.h>

#include "operators.hpp"
#include "stiefel/geometry/manifold.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/bounds.hpp"
#include "stiefel/retractions/error_bounds.hpp"
#include "stiefel/retractions/finite_difference_chart.hpp"
#include "stiefel/retractions/invariants.hpp"

namespace stiefel::python {
namespace {

class PythonChart final : public FiniteDifferenceChart {
 public:
  PythonChart(const SharedObject& type, Matrix point, double beta, bool distrusted)
      : FiniteDifferenceChart(std::move(point)), distrusted_(distrusted) {
    call_back([&] { object_ = share(type->attr("_at")(array_of(anchor()), beta)); });
  }

  Matrix retract(MatrixView tangent) const override {
    Matrix point = call("retract", tangent);
    if (distrusted_ && !(orthonormality_defect(point) <= kManifoldTolerance)) {
      throw InvalidArgument("the chart's retract gave a matrix that is not orthonormal");
    }
    return point;
  }

  Matrix inverse(MatrixView point) const override { return call("inverse", point); }

  Matrix retract_derivative(MatrixView tangent, MatrixView direction) const override {
    const Matrix own = call("retract_derivative", tangent, direction);
    return own.size() > 0 ? own : FiniteDifferenceChart::retract_derivative(tangent, direction);
  }

  Matrix inverse_derivative(MatrixView point, MatrixView velocity) const override {
    const Matrix own = call("inverse_derivative", point, velocity);
    return own.size() > 0 ? own : FiniteDifferenceChart::inverse_derivative(point, velocity);
  }

  double margin(MatrixView point) const override {
    std::optional<double> own;
    call_back([&] {
      if (const py::object result = object_->attr("margin")(array_of(point)); !result.is_none()) {
        own = number_of(result, "the chart's margin");
      }
    });
    return own ? *own : FiniteDifferenceChart::margin(point);
  }

 private:
  /// Empty if a derivative is left to us.
  template <typename... Arguments>
  Matrix call(const char* method, const Arguments&... arguments) const {
    const auto fits = [&](const auto& m) {
      return m.rows() == anchor().rows() && m.cols() == anchor().cols();
    };
    if (!(fits(arguments) && ...) || !(arguments.allFinite() && ...)) {
      throw InvalidArgument("a chart's argument must be finite, and have the shape of its anchor");
    }
    const std::string name = std::string("the result of the chart's ") + method;
    Matrix result;
    call_back([&] {
      const py::object returned = object_->attr(method)(array_of(arguments)...);
      if (sizeof...(arguments) == 2 && returned.is_none()) {
        return;
      }
      if (result = matrix_of(returned, name.c_str()); !fits(result)) {
        throw InvalidArgument(name + " must have the shape of the anchor");
      }
    });
    if (distrusted_ && !result.allFinite()) {
      throw DomainError(DomainError::Reason::singular, name + " is not finite");
    }
    return result;
  }

  SharedObject object_;
  bool distrusted_;
};

py::list described_charts() {
  py::list rows;
  for (const ChartType& type : chart_types()) {
    rows.append(
        py::make_tuple(type.name, type.summary, type.depends_on_beta, type.second_order_beta,
                       py::make_tuple(type.paper_bounds.lipschitz, type.sharp_bounds.lipschitz),
                       py::make_tuple(type.paper_bounds.radius, type.sharp_bounds.radius)));
  }
  return rows;
}

py::list checked_invariants(py::handle chart, py::handle anchor, double beta, double length,
                            std::optional<double> second_order_beta, std::uint32_t seed) {
  const ChartType type = chart_of(chart, /*distrusted=*/false);
  const Matrix point = matrix_of(anchor, "U");
  const InvariantOptions options{
      .length = length, .second_order_beta = second_order_beta, .seed = seed};
  py::list rows;
  for (const Invariant& one :
       unlocked([&] { return check_invariants(*type.make(point, beta), options); })) {
    rows.append(py::make_tuple(one.name, one.statement, one.error, one.tolerance, one.exception));
  }
  return rows;
}

std::optional<double> interpolation_bound(py::handle chart, py::handle anchor, py::handle points,
                                          py::handle derivatives, double step, bool is_hermite) {
  const Matrix centre = matrix_of(anchor, "U");
  std::optional<CurveBounds> curve;
  for (std::size_t k = 0; k < py::len(points); ++k) {
    std::vector<Matrix> slopes;
    for (const py::handle derivative : derivatives[py::int_(k)]) {
      slopes.push_back(matrix_of(derivative, "a derivative"));
    }
    const CurveBounds here =
        curve_bounds(centre, matrix_of(points[py::int_(k)], "a point"), slopes);
    curve = curve ? widest(*curve, here) : here;
  }
  if (!curve) {
    throw InvalidArgument("the curve needs at least one point");
  }
  return (is_hermite ? hermite_error_bound : linear_error_bound)(chart_of(chart), *curve, step);
}

}  // namespace

ChartType chart_of(py::handle chart, bool distrusted) {
  if (py::isinstance<py::str>(chart)) {
    return chart_type(chart.cast<std::string>());
  }
  const auto name = std::make_shared<const std::string>(
      py::module_::import("stiefel._charts").attr("name_of")(chart).cast<std::string>());
  // The name is a view, which each copy of `make` keeps alive.
  return {.name = *name,
          .make = [name, type = share(chart), distrusted](Matrix anchor, double beta) {
            return std::make_unique<PythonChart>(type, std::move(anchor), beta, distrusted);
          }};
}

std::vector<ChartType> charts_of(py::handle charts) {
  std::vector<ChartType> types;
  for (const py::handle chart : charts) {
    types.push_back(chart_of(chart));
  }
  return types;
}

void define_charts(py::module_& module) {
  module.def("charts", described_charts);
  module.def("check_invariants", checked_invariants);
  module.def("interpolation_bound", interpolation_bound);
  module.def("distance_bound", [](py::handle chart, double length) {
    const Bound bound = distance_bound(chart_of(chart), length);
    return std::pair(bound.paper, bound.sharp);
  });
  module.def("inverse_condition_bound", [](py::handle chart, double radius) {
    return inverse_condition_bound(chart_of(chart), radius);
  });
}

}  // namespace stiefel::python
