#pragma once

// Test functions with values on St(n,p), of one parameter and of several.

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "harness/config.hpp"
#include "stiefel/linalg/jet.hpp"

namespace stiefel::experiments {

/// The curve of Figure 2 is the Q factor of A₀ + 0.25 A₁t + 0.125 A₂t² + 0.05 A₃t³. The Aₖ are
/// drawn in order, as by NumPy's RandomState(seed).rand(n, p).
inline constexpr const char* kPaperCurve = "qr";
inline constexpr double kPaperInterval = 2.0;
inline constexpr Index kPaperColumns = 40;

inline const std::vector<std::string> kKnownCurves{kPaperCurve, "svd", "long", "fisher-kpp"};

/// A curve on St(n,p) that is known at every t.
struct KnownCurve {
  double start = 0.0;
  double end = 1.0;

  /// Where the curve is a factor of an SVD, its signs are those that the SVD gives.
  std::function<Jet(double t, bool with_derivative)> at;

  /// The same curve in an orthonormal basis of the subspace that it stays in. May be empty.
  std::function<KnownCurve()> in_fewer_rows;

  Matrix point(double t) const { return at(t, false).value; }
};

/// The Q factor of the cubic whose coefficients stand side by side in an n×4p matrix.
KnownCurve qr_factor_curve(const Matrix& blocks);

/// One of kKnownCurves; fisher-kpp does not depend on the seed.
KnownCurve known_curve(const std::string& name, std::uint32_t seed, Index n, Index p);

/// The key `curve`: one of kKnownCurves, or a plugin's.
harness::Key curve_key();

/// Throws SenselessCombination if that curve cannot have p columns.
void require_curve_columns(const std::string& name, Index p);

/// Throws SenselessCombination unless that many curves each have a seed of their own.
void require_seeds(const harness::Config& config, std::int64_t curves);

/// One of kKnownCurves, or a plugin's. Where a plugin's fails, it throws DomainError.
KnownCurve curve_named(const harness::Config& config, const std::string& name, std::uint32_t seed,
                       Index n, Index p);

/// The curve reparametrised to cover its range from t = 0 to 2, with signs that are continuous up
/// to t = `end`, whichever an SVD gives.
KnownCurve on_paper_interval(const KnownCurve& curve, double end = kPaperInterval);

/// The curve of the key `curve` with the seed `seed` + `index`, to be followed from t = 0 to `end`.
KnownCurve chosen_curve(const harness::Config& config, std::size_t index, Index n, Index p,
                        double end = kPaperInterval);

/// A basis for every point of the unit cube. Each parameter moves it less than the one before.
using KnownField = std::function<Matrix(const Vector& parameter)>;

/// The analogue of the curve qr, svd or long in several parameters. Empty for any other name.
KnownField known_field(const std::string& name, std::uint32_t seed, Index n, Index p,
                       Index parameters);

}  // namespace stiefel::experiments
