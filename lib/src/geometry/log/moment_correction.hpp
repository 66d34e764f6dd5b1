#pragma once

namespace stiefel::detail {

/// The quasi-Newton step of the moment iteration, for the unknown A − S/2. Multiplying the residual
/// on both sides by `rotation` = exp(−βA) makes the Jacobian close to the identity even for large
/// ‖A‖. The inverse of that Jacobian is expanded to second order in ξ.
///
/// Block is a dense, fixed-size or SIMD matrix. times(A, B) = AB and mixed(M, x, y) = xM + yMᵀ.
template <typename Block, typename Times, typename Mixed>
Block moment_correction(const Block& a, const Block& a_squared, const Block& s,
                        const Block& rotation, const Block& residual, double beta,
                        const Times& times, const Mixed& mixed) {
  const double b = beta;
  const double c = 1.0 - 2.0 * beta;
  const Block centred = times(times(rotation, residual), rotation);
  const Block rough_ds = mixed(centred, 0.5, 0.5);
  const Block half_ds =
      mixed(times((1.0 / 6) * s - (b * b / 3) * a_squared, rough_ds) + rough_ds, 0.5, 0.5);
  Block da = mixed((2 * b / 3) * times(a, half_ds) + centred, 0.5, -0.5);
  if (c != 0.0) {  // otherwise only a term of 1/12 is left, which is not worth two products
    const Block commutator = mixed(times(a, da), 1.0, -1.0);
    da =
        mixed((c * c / 4 - 1.0 / 12) * times(a, commutator) - (c / 2) * commutator + da, 0.5, -0.5);
  }
  return mixed(times(s, da), b / 3 + c / 2, -b / 3) + da + half_ds;
}

}  // namespace stiefel::detail
