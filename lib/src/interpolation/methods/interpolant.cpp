#include "stiefel/interpolation/interpolant.hpp"

#include <algorithm>
#include <string>

#include "interpolation/core/naming.hpp"
#include "interpolation/methods/placement.hpp"
#include "stiefel/interpolation/alignment.hpp"

namespace stiefel {

ChartCoordinates::ChartCoordinates(std::shared_ptr<const Chart> chart) : chart_(std::move(chart)) {
  if (!chart_) {
    throw InvalidArgument("the chart is null");
  }
}

void ChartCoordinates::add(MatrixView point, MatrixView derivative) {
  Matrix value = detail::place(*chart_, point, {}, false).coordinates.value;
  Matrix slope = derivative.size() == 0 ? Matrix() : chart_->inverse_derivative(point, derivative);
  values_.push_back(std::move(value));
  slopes_.push_back(std::move(slope));
}

Matrix ChartCoordinates::combine(const Weights& weights) const {
  const auto count = static_cast<Index>(values_.size());
  if (weights.values.size() != count ||
      (weights.slopes.size() != 0 && weights.slopes.size() != count)) {
    throw InvalidArgument("expected one weight for each of " + std::to_string(count) + " samples");
  }
  Matrix sum = Matrix::Zero(chart_->anchor().rows(), chart_->anchor().cols());
  for (Index i = 0; i < count; ++i) {
    if (weights.values[i] != 0.0 && values_[i].size() != 0) {
      sum += weights.values[i] * values_[i];
    }
    if (weights.slopes.size() != 0 && weights.slopes[i] != 0.0) {
      if (slopes_[i].size() == 0) {
        throw InvalidArgument("sample " + std::to_string(i) + " has no derivative");
      }
      sum += weights.slopes[i] * slopes_[i];
    }
  }
  return sum;
}

Interpolant::Interpolant(std::shared_ptr<const Chart> chart, Scheme scheme,
                         std::vector<Sample> samples)
    : weights_(scheme, sample_nodes(samples)), coordinates_(std::move(chart)) {
  const std::vector<std::pair<Index, Index>> tree = neighbour_tree(sample_nodes(samples));
  std::vector<double> gaps(samples.size());
  for (const auto& [i, neighbour] : tree) {
    gaps[i] = (samples[i].point - samples[neighbour].point).norm();
  }
  for (Index i = 0; i < std::ssize(samples); ++i) {
    const Sample sample = std::move(samples[i]);
    const bool is_hermite = scheme == Scheme::hermite;
    if (is_hermite && sample.derivative.size() == 0) {
      detail::throw_for_sample(i, InvalidArgument("the scheme hermite needs a derivative"));
    }
    detail::naming_sample(i, [&] {
      is_hermite ? coordinates_.add(sample.point, sample.derivative)
                 : coordinates_.add(sample.point);
    });
  }
  const std::vector<Matrix>& values = coordinates_.values_;
  for (const auto& [i, neighbour] : tree) {
    const double stretch =
        detail::checked_stretch(this->chart(), i, values[i], detail::numbered_sample(neighbour),
                                values[neighbour], gaps[i]);
    stretch_ = std::max(stretch_, stretch);
  }
}

bool Interpolant::certified() const {
  return std::ranges::all_of(coordinates_.values_, [&](const Matrix& value) {
    return value.size() == 0 || chart().locate(chart().retract(value)).certified;
  });
}

Matrix Interpolant::coordinates(const Vector& parameter) const {
  return coordinates_.combine(weights_.at(parameter));
}

Matrix Interpolant::coordinates(double t) const { return coordinates(Vector::Constant(1, t)); }

Matrix Interpolant::point(const Vector& parameter) const {
  return chart().retract(coordinates(parameter));
}

Matrix Interpolant::point(double t) const { return point(Vector::Constant(1, t)); }

}  // namespace stiefel
