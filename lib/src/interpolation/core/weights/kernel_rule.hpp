#pragma once

#include "interpolation/core/weights/rule.hpp"

namespace stiefel::detail {

/// A rule whose weights solve a symmetric linear system with a kernel matrix.
class KernelRule : public Rule {
 public:
  Stencil at(const Vector& position, int direction) const final;

  /// Leaves out the data I without refactoring (Dubrule, 1983). With C the columns I of the
  /// system's inverse, the weights become w − C·C[I]⁻¹·w[I].
  Stencil without(const std::vector<Index>& nodes, const Vector& position) const;

 protected:
  explicit KernelRule(Stencil data) : data_(std::move(data)) {}

  /// The weights on data(), or their derivatives in a direction.
  virtual Vector weights_at(const Vector& position, int direction) const = 0;

  /// A datum's column of the system's inverse: its data rows only, in the units of the weights.
  virtual Vector inverse_column(Index datum) const = 0;

  /// Each node's value, followed by its slopes.
  const Stencil& data() const { return data_; }

 private:
  Stencil data_;
};

/// The kernel r^power with a polynomial of degree (power − 1)/2. A positive `ridge`, in units of
/// the nodes' mean spacing, makes it a smoothing spline.
std::unique_ptr<KernelRule> radial_rule(const Matrix& positions, Stencil data, int power,
                                        double ridge);

/// Ordinary kriging with the recipe's kernel and nugget; `lengths` are in the positions' units.
std::unique_ptr<KernelRule> kriging_rule(const Matrix& positions, Stencil data,
                                         const Recipe& recipe, const Vector& lengths);

/// The spacing of the same number of nodes spread evenly over the unit cube.
double even_spacing(const Matrix& positions);

}  // namespace stiefel::detail
