#pragma once

#include <functional>
#include <vector>

#include "stiefel/linalg/matrix.hpp"

namespace stiefel::detail {

using MatrixMap = std::function<Matrix(const Matrix&)>;

struct GmresResult {
  Matrix solution;
  double residual;  ///< relative to the right-hand side
};

/// The X of least ‖map(X) − B‖_F in the Krylov space of B, grown until the tolerance is met.
GmresResult gmres(const MatrixMap& map, const Matrix& b, double tolerance, int max_iterations);

/// Anderson's acceleration of x ← x + step(x), from the last few iterates.
class Anderson {
 public:
  explicit Anderson(Index depth) : gram_(depth, depth) {}

  /// The iterate after x.
  Matrix next(const Matrix& x, Matrix step);

 private:
  struct Sample {
    Matrix step;
    Matrix image;  // x + step
  };

  Sample last_;
  std::vector<Sample> differences_;  // of consecutive samples, scaled to steps of norm 1
  Matrix gram_;                      // of those steps
  Index count_ = 0;                  // the newest difference takes the place of the oldest
};

}  // namespace stiefel::detail
