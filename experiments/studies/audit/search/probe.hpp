#pragma once

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "studies/audit/search/linear_map.hpp"
#include "studies/audit/search/parameters.hpp"
#include "studies/claims/claims.hpp"

// A probe says which inputs to draw, what to measure there, and which claims bound the result.

namespace stiefel::audit {

/// A plugin's derivatives may be finite differences, which keep about ten digits.
inline constexpr double kPluginAllowance = 1e-7;

/// The most steps of a search on a plugin's chart, whose calls may be slow.
inline constexpr int kPluginSteps = 40;

using Inputs = std::vector<Matrix>;

/// A number as one of the inputs.
inline Matrix scalar(double value) { return Matrix::Constant(1, 1, value); }

template <typename Function, typename Argument>
concept NumberOf = std::is_invocable_r_v < std::optional<double>,
        Function,
const Argument& > ;

/// A number that is constant, or depends on the first input, or on all. It may be undefined.
class InputFunction {
 public:
  InputFunction() = default;
  InputFunction(double constant) : function_([=](const Inputs& /*any*/) { return constant; }) {}
  InputFunction(NumberOf<Matrix> auto f) : function_([=](const Inputs& in) { return f(in[0]); }) {}
  InputFunction(NumberOf<Inputs> auto f) : function_(std::move(f)) {}

  std::optional<double> at(const Inputs& in) const {
    return function_ ? function_(in) : std::nullopt;
  }

 private:
  std::function<std::optional<double>(const Inputs&)> function_;
};

/// The shape that stands for St(n,p), such as (p,p) for a function of square matrices; empty where
/// a probe does not apply.
using ShapeRule = std::function<std::optional<Shape>(Shape)>;
inline std::optional<Shape> every_shape(Shape shape) { return shape; }
inline std::optional<Shape> any_square(Shape shape) { return Shape{shape.p, shape.p}; }

inline std::optional<Shape> square_with_rotations(Shape shape) {
  return shape.p >= 2 ? any_square(shape) : std::nullopt;
}

inline std::optional<Shape> with_complement(Shape shape) {
  return shape.n > shape.p ? every_shape(shape) : std::nullopt;
}

inline ShapeRule up_to_entries(Index most) {
  return [=](Shape shape) { return shape.n * shape.p <= most ? every_shape(shape) : std::nullopt; };
}

inline ShapeRule only_shape(Shape shape) {
  return [=](Shape /*any*/) { return shape; };
}

struct InputSet {
  std::vector<std::string> names;  ///< of the witnesses' files
  ShapeRule shape;
  std::function<Inputs(Shape, Parameters&)> draw;
  InputFunction argument;  ///< what figures plot the quantity against
};

/// What one claim says of a probe's quantity.
struct Limit {
  Part part;
  InputFunction bound;
};

enum class Search {
  none,
  small_shapes,  ///< by differences in every parameter
  all_shapes,    ///< for a derivative with an adjoint, on a vector space, under a constant bound
};

struct Probe {
  std::string name;
  InputSet inputs;

  /// A number, or a derivative at the first input, whose operator norm is then measured.
  std::variant<InputFunction, Derivative> quantity;

  std::vector<Limit> limits;  ///< a search tries to break the first, or else maximises the value
  Search search = Search::small_shapes;

  /// For a search that would not converge in good time. Where it ends then depends on the machine,
  /// so these searches get a row of their own in claims.csv.
  std::optional<int> max_steps;

  /// A cheaper, approximate derivative that has an adjoint, for the search. May be empty.
  Derivative approximate_derivative;

  /// For a constant that has no proof, and so may fail only on larger shapes. The probe is taken on
  /// the medium shapes too, and is inconclusive if they give a larger maximum than the small ones.
  bool must_level_off = false;
};

struct Observation {
  Inputs inputs;                ///< for a derivative, followed by the direction that attains it
  std::optional<double> value;  ///< empty if a solver failed
  std::optional<double> dense_norm;
  std::optional<double> argument;
  std::vector<std::optional<double>> bounds;  ///< one for each limit
  int iterations = 0;
  double severity = -HUGE_VAL;  ///< what a search maximises; the lowest if there is no value
};

/// The probe at a random input.
Observation sample(const Probe& probe, Shape shape, Random& random);

/// The probe at the end of one search from a random input.
Observation search(const Probe& probe, Shape shape, Random& random, int max_iterations);

}  // namespace stiefel::audit
