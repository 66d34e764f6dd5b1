#pragma once

#include <initializer_list>
#include <span>

#include "stiefel/linalg/jet.hpp"
#include "stiefel/linalg/span.hpp"

// Linear combinations, inner products and norms, each in one pass over its arguments.

namespace stiefel::detail {

struct Scaled {
  double factor;
  const Matrix* matrix;
};

/// out = Σ factor·matrix; out may be one of the terms. Empty matrices count as zero, and if all are
/// empty so is the sum.
void combine_into(Matrix& out, std::span<const Scaled> terms);
void combine_into(Matrix& out, std::initializer_list<Scaled> terms);
Matrix combine(std::initializer_list<Scaled> terms);

/// Σ factors[k]·jets[k], over as many jets as there are factors.
Jet combine_jets(std::span<const double> factors, std::span<const Jet> jets);

/// direct·M + transposed·Mᵀ.
Matrix add_transpose(const InputSpan& m, double direct, double transposed);

/// tr(AᵀB).
double dot(const InputSpan& a, const InputSpan& b);

/// ‖A‖_F, right even where its square overflows or underflows.
double frobenius(const InputSpan& a);

/// ‖M + Mᵀ‖_F/2 and ‖M − I‖_F of a square matrix.
double skewness_defect(const Matrix& m);
double identity_defect(Matrix m);

/// The largest entry in size.
double largest_entry(const InputSpan& m);

/// The e for which 2⁻ᵉM has its largest entry within 2^±100, so that squares and products are safe.
/// It is 0 for nearly every matrix, and for one that is zero or not finite.
int excess_exponent(const InputSpan& m);

/// 2ᵉM, which is exact unless it overflows or underflows.
Matrix times_power_of_two(const InputSpan& m, int exponent);

}  // namespace stiefel::detail
