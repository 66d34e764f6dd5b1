#pragma once

#include "interpreter.hpp"
#include "stiefel/interpolation/frame.hpp"

namespace stiefel::python {

/// A linear operator that the package holds between calls.
struct Operator {
  LinearOperator apply;
};

/// The result of a job that runs without the GIL.
template <typename Job>
auto unlocked(const Job& job) {
  std::optional<decltype(job())> result;
  Work().run([&] { result.emplace(job()); });
  return std::move(result).value();
}

/// Empty for None.
LinearOperator operator_of(py::handle object);

/// From a function that takes a vector and returns its sum over ranks, or from None.
SumOverRanks sum_of(py::handle function);

}  // namespace stiefel::python
