#pragma once

#include <memory>
#include <span>

#include "interpolation/core/weights/partition.hpp"
#include "interpolation/samples/dataset.hpp"
#include "stiefel/interpolation/fit.hpp"

namespace stiefel::detail {

struct Prediction {
  Jet basis;
  double margin = 1.0;
  bool certified = true;
  bool is_fallback = false;  ///< it stands in for a result that the method could not give
  bool is_nearest_sample = false;
};

struct Outputs {
  bool slope = false;
  bool margin = false;
};

/// Turns weighted samples into a basis. One object serves all recipes that differ only in their
/// weights, and any number of threads. The dataset must outlive it.
class Method {
 public:
  virtual ~Method() = default;

  virtual Prediction combine(const Layout& layout, std::vector<LocalStencil> pieces,
                             Outputs wanted) const = 0;

  /// Restricts which samples a patch may contain; empty for no restriction.
  virtual PatchFilter admits() const { return {}; }

  /// Warnings that concern every result of this method.
  virtual std::vector<Remark> remarks() const { return {}; }
};

struct MethodType {
  std::string_view name;
  bool uses_chart;

  /// The candidate recipes, ordered so that those that can share a Method are adjacent.
  std::vector<Recipe> (*propose)(const Dataset& data, const FitOptions& options);

  /// Throws DomainError or ConvergenceError if the method cannot represent the samples.
  std::unique_ptr<Method> (*make)(const Dataset& data, const Recipe& recipe);

  bool needs_windows = false;  ///< it cannot take all samples at once
};

template <typename SomeMethod>
std::unique_ptr<Method> make_method(const Dataset& data, const Recipe& recipe) {
  return std::make_unique<SomeMethod>(data, recipe);
}

std::span<const MethodType> method_types();

/// Throws InvalidArgument, listing the names, if there is none.
const MethodType& method_type(std::string_view name);

/// Σ weight·part(term), with Σ rate·part(term) as its slope if wanted. An empty part is zero.
Jet weighted_sum(const Dataset& data, const Stencil& stencil, bool with_slope,
                 const std::function<const Matrix&(const Term&)>& part);

/// The matrices part(0), ..., part(count − 1), which have one shape, as one.
Matrix side_by_side(Index count, const std::function<const Matrix&(Index)>& part);

/// Throws DomainError if a square result and a nearby sample have determinants of opposite sign.
void require_same_component(const Dataset& data, const Matrix& result, const Matrix& sample);

/// For square samples: the orthogonal matrix with their determinant that is nearest to their
/// weighted sum. It continues the polar factor smoothly where that turns into a mirror image.
/// Throws DomainError if the determinants differ, or several matrices are about as near.
Jet nearest_in_component(const Dataset& data, const Layout& layout, const Stencil& stencil,
                         bool with_slope);

/// R(ξ), with its slope.
Prediction retracted(const Chart& chart, const Jet& coordinates, bool with_margin);

/// A chart's coordinates are about as smooth as the bases themselves, so the bases' entries, or
/// their projectors, stand in for them wherever smoothness is measured.
Quantity modelled_quantity(const Dataset& data, Quantity quantity = Quantity::coordinates);

}  // namespace stiefel::detail
