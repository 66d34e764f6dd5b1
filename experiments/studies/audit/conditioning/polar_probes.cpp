#include <cmath>

#include "stiefel/linalg/conditioning.hpp"
#include "stiefel/linalg/decompositions.hpp"
#include "stiefel/linalg/lyapunov.hpp"
#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "studies/audit/conditioning/probes.hpp"

namespace stiefel::audit {
namespace {

/// √2 is approached only as the singular values move apart; this far gives 99.9% of it.
constexpr double kWidestSpread = 1e3;

Jet symmetric_factor(const Jet& m) { return polar(m).symmetric; }

/// H dH + dH H = MᵀdM + dMᵀM, and the Lyapunov operator of H is its own adjoint.
/// H is computed at the first call, which a search by differences never makes.
MatrixMap symmetric_factor_adjoint(const Matrix& m) {
  return [m, h = Matrix()](const Matrix& w) mutable {
    if (h.size() == 0) {
      h = symmetric_part(polar(m).symmetric);
    }
    return product(m, solve_lyapunov(h, 2.0 * symmetric_part(w)));
  };
}

/// Of H(M) = (MᵀM)^(1/2).
LinearMap symmetric_factor_derivative(const Matrix& m) {
  const auto apply = [=](const Matrix& v) { return symmetric_factor({m, v}).slope; };
  return {m.rows(), m.cols(), std::identity(), apply, symmetric_factor_adjoint(m)};
}

/// Of J(M) = H(M)⁻¹.
LinearMap inverse_factor_derivative(const Matrix& m) {
  const auto apply = [=](const Matrix& v) { return inverse(symmetric_factor({m, v})).slope; };
  const auto adjoint = [=, back = symmetric_factor_adjoint(m)](const Matrix& w) {
    const Matrix j = inverse(symmetric_factor({m, {}})).value;
    return back(-product(product(j, w), j));
  };
  return {m.rows(), m.cols(), std::identity(), apply, adjoint};
}

/// Of G(B) = (I + BᵀB)^(1/2) = H([I; B]).
LinearMap gram_root_derivative(const Matrix& b) {
  const Jet top{Matrix::Identity(b.cols(), b.cols()), {}};
  const auto apply = [=](const Matrix& v) { return symmetric_factor(stack(top, {b, v})).slope; };
  const MatrixMap back = symmetric_factor_adjoint(stack(top, {b, {}}).value);
  return {b.rows(), b.cols(), std::identity(), apply,
          [=](const Matrix& w) { return Matrix(back(w).bottomRows(b.rows())); }};
}

double least_singular_value(const Matrix& m) { return singular_values(m).minCoeff(); }

double condition_number(const Matrix& m) { return spectral_norm(m) / least_singular_value(m); }

/// With singular values from `least` to 1.
InputSet square_matrices(double least, const InputFunction& argument) {
  const auto draw = [=](Shape shape, Parameters& from) {
    return Inputs{from.spread(shape.p, shape.p, least, 1.0)};
  };
  return {{"m"}, any_square, draw, argument};
}

/// The same, each with a perturbation.
InputSet square_pairs(double least, double searched_gap) {
  const auto draw = [=](Shape shape, Parameters& from) {
    const Matrix m = from.spread(shape.p, shape.p, least, 1.0);
    const double gap = from.setting(0.01, 2.0, searched_gap);
    return Inputs{m, m + gap * from.matrix(shape.p, shape.p).normalized()};
  };
  return {{"m", "perturbed"}, any_square, draw, condition_number};
}

double symmetric_factor_quotient(const Inputs& in) {
  return (polar(in[0]).symmetric - polar(in[1]).symmetric).norm() / (in[0] - in[1]).norm();
}

Probe orthogonal_factor_probe(const std::string& norm_name, double (*norm)(const Matrix&)) {
  const auto ratio = [norm](const Inputs& in) {
    return norm(polar(in[0]).orthonormal - polar(in[1]).orthonormal) /
           (orthogonal_factor_lipschitz(in[0], in[1]).value_or(NAN) * norm(in[0] - in[1]));
  };
  const Part part{"polar-u", "‖U − Ũ‖ / (2‖A − Ã‖/(σ + σ̃)), " + norm_name + " norm"};
  return {"orthogonal-factor-" + norm_name, square_pairs(0.1, 1.0), ratio, {{part, 1.0}}};
}

Probe gram_root_probe(const std::string& name, const std::string& quantity, double radius) {
  const auto draw = [radius](Shape shape, Parameters& from) {
    return Inputs{from.spread(shape.n - shape.p, shape.p, 0.1, radius)};
  };
  const Part exact{"lemma-3.4", "‖dG‖ against the input-specific maximum", Relation::equals};
  return {name,
          {{"b"}, with_complement, draw, spectral_norm},
          gram_root_derivative,
          {{{"lemma-3.4", quantity}, gram_root_lipschitz(radius)}, {exact, gram_root_condition}}};
}

Probe inverse_gram_root_probe() {
  const auto draw = [](Shape shape, Parameters& from) {
    return Inputs{from.matrix(shape.n - shape.p, shape.p)};
  };
  return {"inverse-gram-root",
          {{"b"}, with_complement, draw, spectral_norm},
          [](const Matrix& b) { return spectral_norm(inverse_sqrt(plus_identity(gram(b)))); },
          {{{"lemma-3.4", "‖S‖₂ against its formula", Relation::equals}, inverse_gram_root_norm}},
          Search::none};
}

}  // namespace

std::vector<Probe> polar_probes() {
  return {
      {"symmetric-factor",
       square_matrices(1.0 / kWidestSpread, condition_number),
       symmetric_factor_derivative,
       {{{"polar-h", "‖dH‖"}, kSymmetricFactorLipschitz}}},
      {"symmetric-factor-pair",
       square_pairs(1.0 / kWidestSpread, 0.01),
       symmetric_factor_quotient,
       {{{"polar-h", "‖H − H̃‖_F / ‖A − Ã‖_F"}, kSymmetricFactorLipschitz}}},
      orthogonal_factor_probe("frobenius", [](const Matrix& m) { return m.norm(); }),
      orthogonal_factor_probe("spectral", [](const Matrix& m) { return spectral_norm(m); }),
      orthogonal_factor_probe("nuclear", [](const Matrix& m) { return singular_values(m).sum(); }),
      {"inverse-factor",
       square_matrices(0.02, least_singular_value),
       inverse_factor_derivative,
       {{{"lemma-3.1", "‖dJ‖"}, [](const Matrix& m) { return inverse_factor_condition(m).paper; }},
        {{"sharp-lemma-3.1", "‖dJ‖", Relation::equals},
         [](const Matrix& m) { return inverse_factor_condition(m).sharp; }}}},
      gram_root_probe("gram-root", "‖dG‖", kWidestSpread),
      gram_root_probe("gram-root-unit-ball", "‖dG‖ for ‖B‖₂ ≤ 1", 1.0),
      inverse_gram_root_probe()};
}

}  // namespace stiefel::audit
