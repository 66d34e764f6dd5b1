#include "stiefel/interpolation/sample.hpp"

#include <string>

#include "stiefel/linalg/errors.hpp"

namespace stiefel {

Matrix sample_nodes(std::span<const Sample> samples) {
  if (samples.empty()) {
    throw InvalidArgument("there are no samples");
  }
  const Sample& first = samples.front();
  const auto fits = [&](const Matrix& m) {
    return m.rows() == first.point.rows() && m.cols() == first.point.cols();
  };
  Matrix nodes(static_cast<Index>(samples.size()), first.parameter.size());
  for (Index i = 0; i < nodes.rows(); ++i) {
    const Sample& sample = samples[i];
    if (sample.parameter.size() != nodes.cols() || !fits(sample.point) ||
        (sample.derivative.size() != 0 && !fits(sample.derivative))) {
      throw InvalidArgument("sample " + std::to_string(i) +
                            " differs from sample 0 in shape or in its count of parameters");
    }
    nodes.row(i) = sample.parameter.transpose();
  }
  return nodes;
}

}  // namespace stiefel
