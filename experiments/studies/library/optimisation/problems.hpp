#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::optimisation {

struct Evaluation {
  double cost = 0.0;
  Matrix gradient;  ///< by the entries of U, and so not yet a tangent
};

/// A cost on St(n,p). An evaluation takes O(np), so that a solver's time shows its retraction's.
struct Problem {
  std::function<Evaluation(const Matrix& u)> evaluate;
  Matrix start;
  std::optional<double> optimum;  ///< the least cost, if it is known
};

/// brockett, procrustes and joint-diagonalisation.
std::vector<std::string> problem_names();

/// An instance with random data and a random start, drawn as by NumPy's RandomState(seed).
Problem make_problem(const std::string& name, Index n, Index p, std::uint32_t seed);

}  // namespace stiefel::optimisation
