#include "studies/library/accuracy/trial.hpp"

#include <cmath>
#include <utility>

#include "plugins/failure.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::accuracy {

void Readings::take(std::string operation, std::string measure,
                    const std::function<double()>& error) {
  std::optional<double> result;
  try {
    if (const double value = error(); std::isfinite(value)) {
      result = value;
    }
  } catch (const plugins::NotImplemented&) {
    return;
  } catch (const Error&) {
    result.reset();
  }
  all.push_back({std::move(operation), std::move(measure), result});
}

double relative_error(const Matrix& computed, const PreciseMatrix& exact) {
  return static_cast<double>((PreciseMatrix(computed) - exact).norm() / exact.norm());
}

double relative_defect(const Matrix& q) {
  const PreciseMatrix precise(q);
  const PreciseMatrix identity = PreciseMatrix::identity(q.cols());
  return static_cast<double>((inner(precise, precise) - identity).norm() / identity.norm());
}

}  // namespace stiefel::accuracy
