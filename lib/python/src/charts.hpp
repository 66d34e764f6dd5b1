#pragma once

#include <vector>

#include "interpreter.hpp"
#include "stiefel/retractions/registry.hpp"

namespace stiefel::python {

/// The library's chart of that name, or one that calls a subclass of stiefel.Chart. Unless that is
/// `distrusted`, its wrong results pass, for the invariants to find.
ChartType chart_of(py::handle chart, bool distrusted = true);

std::vector<ChartType> charts_of(py::handle charts);

}  // namespace stiefel::python
