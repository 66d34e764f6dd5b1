#include <cmath>
#include <numbers>

#include "stiefel/linalg/polar.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/linalg/qr.hpp"
#include "stiefel/linalg/rotations.hpp"
#include "studies/library/accuracy/accuracy.hpp"
#include "studies/library/accuracy/reference.hpp"

namespace stiefel::accuracy {
namespace {

// The library has a plain and a Jet form of each map, and both are measured.
struct FactorMap {
  const char* name;
  Matrix (*plain)(MatrixView);
  Jet (*moving)(const Jet&);
  PreciseMatrix (*definition)(const PreciseMatrix&);
};

constexpr FactorMap kFactorMaps[] = {
    {"qr-factor", [](MatrixView m) { return qr(m).q; }, [](const Jet& m) { return qr(m).q; },
     precise_qf},
    {"polar-factor", [](MatrixView m) { return polar(m).orthonormal; },
     [](const Jet& m) { return polar(m).orthonormal; }, precise_polar},
};

struct RotationMap {
  FactorMap forward;
  Matrix (*plain_inverse)(MatrixView);
  Jet (*moving_inverse)(const Jet&);
  double (*rate_for)(double angle);  ///< the entry of the skew matrix that rotates by an angle
};

constexpr RotationMap kRotationMaps[] = {
    {{"exp-skew", exp_skew, exp_skew, precise_exp},
     log_rotation,
     log_rotation,
     [](double angle) { return angle; }},
    {{"cayley-transform", cayley, cayley, precise_cayley},
     cayley_inverse,
     cayley_inverse,
     [](double angle) { return std::tan(angle / 2); }},
};

// Returns the exact image.
PreciseMatrix measure_forward(const FactorMap& map, const Jet& m, Readings& readings) {
  PreciseMatrix image = map.definition(to_precise(m));
  readings.take("value", "defect", [&] { return relative_defect(map.plain(m.value)); });
  readings.take("value", "reference", [&] { return relative_error(map.plain(m.value), image); });
  readings.take("derivative", "reference",
                [&] { return relative_error(map.moving(m).slope, slope_of(image)); });
  return image;
}

void measure_rotation(const RotationMap& map, const Jet& a, Readings& readings) {
  const PreciseMatrix exact = to_precise(a);
  const Jet given = rounded(measure_forward(map.forward, a, readings));
  readings.take("inverse", "round-trip", [&] {
    return relative_error(map.plain_inverse(map.forward.plain(a.value)), exact);
  });
  readings.take("inverse", "reference",
                [&] { return relative_error(map.plain_inverse(given.value), exact); });
  readings.take("inverse-derivative", "reference",
                [&] { return relative_error(map.moving_inverse(given).slope, slope_of(exact)); });
}

// Singular values in geometric progression from 1 down to `smallest`.
Matrix matrix_with_spectrum(Random& random, Index n, Index p, double smallest) {
  Matrix left = random_point(random, n, p);
  for (Index j = 1; j < p; ++j) {
    left.col(j) *= std::pow(smallest, static_cast<double>(j) / static_cast<double>(p - 1));
  }
  return product(left, random_point(random, p, p));
}

// Angles `largest`, largest/2, largest/3, ... in random planes.
Matrix skew_with_angles(Random& random, Index p, const RotationMap& map, double largest) {
  Matrix blocks = Matrix::Zero(p, p);
  for (Index plane = 1; 2 * plane <= p; ++plane) {
    blocks(2 * plane - 1, 2 * plane - 2) = 2 * map.rate_for(largest / static_cast<double>(plane));
  }
  const Matrix frame = random_point(random, p, p);
  return skew_part(product_transposed(product(frame, blocks), frame));
}

using NamedSize = std::pair<const char*, double>;

}  // namespace

void add_factor_trials(Trials& trials, Index n, Index p, double margin) {
  for (const FactorMap& map : kFactorMaps) {
    for (const NamedSize& size : {NamedSize{"easy", 0.5}, NamedSize{"edge", margin}}) {
      trials.push_back(
          {map.name, {}, size.first, n, p, [=](Random& random, Readings& readings) {
             const Jet m{matrix_with_spectrum(random, n, p, size.second), random.normal(n, p)};
             measure_forward(map, m, readings);
           }});
    }
  }
}

void add_rotation_trials(Trials& trials, Index p, double margin) {
  for (const RotationMap& map : kRotationMaps) {
    for (const NamedSize& angle : {NamedSize{"near", 1e-6}, NamedSize{"easy", 1.0},
                                   NamedSize{"edge", std::numbers::pi - margin}}) {
      trials.push_back(
          {map.forward.name, {}, angle.first, p, p, [=](Random& random, Readings& readings) {
             const Jet a{skew_with_angles(random, p, map, angle.second),
                         skew_part(random.normal(p, p))};
             measure_rotation(map, a, readings);
           }});
    }
  }
}

}  // namespace stiefel::accuracy
