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
  bool is_nearest_sample = false;  ///< in place of a result that the method could not give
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

  /// For a method that is centred at the dataset's anchor: the same, centred at another sample.
  /// Validation uses it while the anchor is left out.
  std::unique_ptr<Method> (*make_at)(const Dataset& data, const Recipe& recipe,
                                     Index anchor) = nullptr;

  bool needs_windows = false;  ///< it cannot take all samples at once
};

std::span<const MethodType> method_types();

/// Throws InvalidArgument, listing the names, if there is none.
const MethodType& method_type(std::string_view name);

/// Σ weight·part(term), with Σ rate·part(term) as its slope if wanted. An empty part is zero.
Jet weighted_sum(const Dataset& data, const Stencil& stencil, bool with_slope,
                 const std::function<const Matrix&(const Term&)>& part);

/// Throws DomainError if a square result and a nearby sample have determinants of opposite sign.
void require_same_component(const Dataset& data, const Matrix& result, const Matrix& sample);

/// R(ξ), with its slope.
Jet retract_jet(const Chart& chart, const Jet& coordinates);

}  // namespace stiefel::detail
