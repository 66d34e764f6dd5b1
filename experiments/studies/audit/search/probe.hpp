#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "studies/audit/derivatives/linear_map.hpp"
#include "studies/audit/search/parameters.hpp"
#include "studies/claims/claims.hpp"

namespace stiefel::audit {

/// A plugin's derivatives may be finite differences, which keep about ten digits.
inline constexpr double kPluginAllowance = 1e-7;

/// The most steps of a search on a plugin's chart, whose calls may be slow.
inline constexpr int kPluginClimb = 40;

using Inputs = std::vector<Matrix>;
using BoundOfInputs = std::function<std::optional<double>(const Inputs&)>;

/// What one claim says of a probe's quantity.
struct Limit {
  Part part;
  BoundOfInputs bound;
};

/// A bound that is the same for every input.
BoundOfInputs constant_bound(double bound);

/// A quantity, the inputs on which it can be measured, and the claims that bound it.
struct Probe {
  enum class Search {
    none,
    small_shapes,  ///< by differences in every parameter
    all_shapes,    ///< for a derivative with an adjoint, on a vector space, under a constant bound
  };

  std::string name;
  std::vector<std::string> input_names;

  /// The shape that stands for St(n,p), such as (p,p) for a function of square matrices; empty if
  /// the probe does not apply there.
  std::function<std::optional<Shape>(Shape)> shape;

  std::function<Inputs(Shape, Parameters&)> draw;

  /// The quantity: either a number, or the norm of a derivative at the first input.
  std::function<double(const Inputs&)> measure;
  std::function<LinearMap(const Matrix&)> derivative;

  /// A cheaper, approximate `derivative` that has an adjoint, for the search. May be empty.
  std::function<LinearMap(const Matrix&)> approximate_derivative;

  /// What figures draw the quantity against. May be empty.
  std::function<double(const Inputs&)> argument;

  std::vector<Limit>
      limits;  ///< a search tries to break the first, or else seeks the largest value
  Search search = Search::small_shapes;

  /// The most steps of a search that would not converge in good time. Where it ends then depends on
  /// the machine, so these searches get a row of their own in claims.csv.
  std::optional<int> short_climb;

  /// For a constant that has no proof, and so may fail only on larger shapes. The probe is taken on
  /// the medium shapes too, and is inconclusive if they give a larger maximum than the small ones.
  bool must_level_off = false;
};

// Values for Probe::shape.
std::optional<Shape> any_square(Shape shape);
std::optional<Shape> square_with_rotations(Shape shape);  ///< p ≥ 2
std::optional<Shape> with_tangents(Shape shape);          ///< n ≥ 2
std::optional<Shape> with_complement(Shape shape);        ///< n > p

struct Observation {
  Inputs inputs;                ///< for a derivative, followed by the direction that attains it
  std::optional<double> value;  ///< empty if a solver failed
  std::optional<double> dense_norm;
  std::optional<double> argument;
  std::vector<std::optional<double>> bounds;  ///< one for each limit
  int iterations = 0;
};

/// The probe at a random input.
Observation sample(const Probe& probe, Shape shape, Random& random);

/// The probe at the end of one search, from a random input, against its first limit.
Observation search(const Probe& probe, Shape shape, Random& random, int max_iterations);

}  // namespace stiefel::audit
