#include "interpolation/core/weights/layout.hpp"

#include <algorithm>
#include <cmath>

#include "interpolation/core/indices.hpp"
#include "interpolation/core/node_checks.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::detail {
namespace {

/// The weights of a spline of degree 7 decay below machine precision over this many nodes.
constexpr Index kRepeatedNodes = 72;

/// Nodes share a level if they are closer along that axis than this fraction of the levels'
/// spacing.
constexpr double kLevelWidth = 0.15;

/// The inverse of the spacing of a grid's levels, also of a jittered grid, from sorted values.
double level_density(const Vector& values) {
  const Index gaps = values.size() - 1;
  return (values[gaps] - values[0]) / (values.tail(gaps) - values.head(gaps)).squaredNorm();
}

}  // namespace

Scaling::Scaling(const Matrix& nodes, const Recipe& recipe, std::optional<double> period)
    : logarithmic_(recipe.logarithmic),
      origin_(Vector::Zero(nodes.cols())),
      unit_(Vector::Ones(nodes.cols())),
      period_(period),
      start_(nodes.col(0).minCoeff()) {
  logarithmic_.resize(nodes.cols());
  const Vector least = position(nodes.colwise().minCoeff().transpose());
  const Vector range = position(nodes.colwise().maxCoeff().transpose()) - least;
  if (nodes.cols() > 1) {
    origin_ = least;
    unit_ = recipe.scales.size() == 0 ? range : Vector(range.cwiseQuotient(recipe.scales));
  } else if (range[0] > 0.0) {
    // Scaling by a power of two is exact, and keeps squared distances in range.
    unit_[0] = std::ldexp(1.0, std::ilogb(range[0]));
  }
  extent_ = range.cwiseQuotient(unit_);
}

double Scaling::position_along(Index axis, double parameter) const {
  const double x =
      period_ ? parameter - *period_ * std::floor((parameter - start_) / *period_) : parameter;
  return ((logarithmic_[axis] ? std::log(x) : x) - origin_[axis]) / unit_[axis];
}

Vector Scaling::position(const Vector& parameter) const {
  require_parameter(unit_.size(), parameter);
  Vector x(parameter.size());
  for (Index j = 0; j < x.size(); ++j) {
    x[j] = position_along(j, parameter[j]);
    if (logarithmic_[j] && !std::isfinite(x[j])) {
      throw DomainError(DomainError::Reason::too_long,
                        "the model uses the logarithm of a parameter that is not positive here");
    }
  }
  return x;
}

Vector Scaling::parameter(const Vector& position) const {
  Vector t = origin_ + position.cwiseProduct(unit_);
  for (Index j = 0; j < t.size(); ++j) {
    t[j] = logarithmic_[j] ? std::exp(t[j]) : t[j];
  }
  return t;
}

Vector Scaling::jacobian(const Vector& position) const {
  Vector rates = parameter(position);
  for (Index j = 0; j < rates.size(); ++j) {
    rates[j] = jacobian_along(j, rates[j]);
  }
  return rates;
}

Layout::Layout(const Matrix& parameters, const std::vector<Index>& samples, const Recipe& recipe,
               std::optional<double> period, std::vector<Index> precedence)
    : scaling(parameters, recipe, period),
      density(Vector::Ones(parameters.cols())),
      axes(std::move(precedence)) {
  const Index count = std::ssize(samples);
  Matrix once(count, parameters.cols());
  for (Index i = 0; i < count; ++i) {
    once.row(i) = scaling.position(parameters.row(samples[i]).transpose()).transpose();
  }
  const std::vector<Index> order =
      node_order(axes.empty() ? once : Matrix(once(Eigen::seqN(0, count), axes)));
  const Index repeated = period ? std::max(kRepeatedNodes, recipe.window) : 0;
  positions.resize(once.cols(), count + 2 * repeated);
  for (Index k = -repeated; count > 0 && k < count + repeated; ++k) {
    const Index place = (k % count + count) % count;
    const auto lap = static_cast<int>((k - place) / count);
    nodes.push_back({samples[order[place]], lap});
    positions.col(k + repeated) = once.row(order[place]).transpose();
    positions(0, k + repeated) += lap * scaling.lap_length();
  }
  for (Index j = 0; dimension() > 1 && j < dimension(); ++j) {
    const Index axis = axes.empty() ? j : axes[j];
    Vector values = once.col(axis);
    std::sort(values.begin(), values.end());
    density[axis] = level_density(values);
    const Index levels =
        1 +
        ((values.tail(count - 1) - values.head(count - 1)).array() * density[axis] > kLevelWidth)
            .count();
    if (levels >= 3 && 2 * levels <= count) {
      grid_axes.push_back(axis);
    }
  }
}

Vector Layout::squared_distances(const Vector& position) const {
  return (density.asDiagonal() * (positions.colwise() - position)).colwise().squaredNorm();
}

Index Layout::interval(double position) const {
  const double* first = positions.data();
  return size() < 2 ? 0 : std::upper_bound(first + 1, first + size() - 1, position) - first - 1;
}

std::vector<Index> Layout::nearest(const Vector& position, Index count) const {
  // The nodes ascend along one axis, so the search moves outwards on it until none can be nearer.
  const Index axis = axes.empty() ? 0 : axes[0];
  const auto along = positions.row(axis);
  const auto square_along = [&](Index j, Index k) {
    const double offset = density[j] * (positions(j, k) - position[j]);
    return offset * offset;
  };
  const auto rank = [&](double square) { return axes.empty() ? square : rounded_distance(square); };
  Index right = std::lower_bound(along.begin(), along.end(), position[axis]) - along.begin();
  Index left = right - 1;
  std::vector<std::pair<double, Index>> found;
  found.reserve(std::min(count, size()) + 1);
  while (count > 0 && (left >= 0 || right < size())) {
    const bool goes_left =
        right == size() || (left >= 0 && square_along(axis, left) < square_along(axis, right));
    const Index k = goes_left ? left-- : right++;
    const bool is_full = std::ssize(found) == count;
    if (is_full && rank(square_along(axis, k)) > found.back().first) {
      break;
    }
    // Summed in this order, so that a model stored without `axes` keeps its neighbours.
    double square = 0.0;
    for (Index j = 0; j < dimension(); ++j) {
      square += square_along(j, k);
    }
    if (const std::pair candidate(rank(square), k); !is_full || candidate < found.back()) {
      found.insert(std::ranges::upper_bound(found, candidate), candidate);
      found.resize(std::min(std::ssize(found), count));
    }
  }
  std::vector<Index> order(found.size());
  std::ranges::transform(found, order.begin(), &std::pair<double, Index>::second);
  return order;
}

Layout Layout::around(Index node, Index count, std::optional<Index> axis) const {
  count = std::min(count, size() - 1);
  const Index first = std::clamp<Index>(node - count / 2, 0, size() - count - 1);
  std::vector<Index> kept = index_range(first, first + count + 1);
  if (dimension() > 1) {
    kept = nearest(positions.col(node), (axis ? 2 : 1) * count + 1);
    std::erase_if(kept, [&](Index k) {
      return axis && std::abs(positions(*axis, k) - positions(*axis, node)) * density[*axis] <=
                         2 * kLevelWidth;
    });
    kept.resize(std::min(std::ssize(kept), count + 1));
    std::ranges::sort(kept);
  }
  std::erase_if(kept, [&](Index k) { return nodes[k].sample == nodes[node].sample; });
  Layout rest(scaling);
  rest.density = density;
  rest.axes = axes;
  rest.positions = positions(Eigen::seqN(0, dimension()), kept);
  for (const Index k : kept) {
    rest.nodes.push_back(nodes[k]);
  }
  return rest;
}

}  // namespace stiefel::detail
