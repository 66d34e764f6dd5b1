#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>

#include "stiefel/retractions/registry.hpp"

// Hermite interpolation between two points of St(n,p) whose derivatives are known. Each function
// here builds a curve that has those points and derivatives at t = 0 and t = 1. If the data come
// from a smooth curve with step h, the error is O(h⁴).
//
//   const HermiteCurve curve = rational_interpolant({{u0, u1}, {h * d0, h * d1}});
//   const Matrix halfway = curve(0.5);
//
// Building a curve and evaluating it each cost O(np²). All functions throw InvalidArgument unless
// the data are two points of one shape, each with a tangent, and DomainError if no curve joins
// them.

namespace stiefel {

/// The data of two-point Hermite interpolation, with the parameter scaled to [0, 1].
struct HermiteData {
  std::array<Matrix, 2> points;       ///< at t = 0 and t = 1
  std::array<Matrix, 2> derivatives;  ///< by t, and so the curve's own derivatives times the step
};

/// The point at t, which must be in [0, 1]. It may be called from several threads at once.
using HermiteCurve = std::function<Matrix(double t)>;

/// A named method of Hermite interpolation.
struct InterpolatorType {
  std::string name;                                      ///< as the experiments report it
  std::function<HermiteCurve(const HermiteData&)> make;  ///< builds the curve
};

/// The cubic in the coordinates of one chart, as in the paper. Throws as Interpolant does.
HermiteCurve chart_interpolant(std::shared_ptr<const Chart> chart, const HermiteData& data);

/// De Casteljau's algorithm with retractions (Séguin and Kressner, arXiv:2212.12259). It anchors
/// charts along the curve, so the points may be farther apart than one chart allows, and it needs
/// no derivative of a chart. An evaluation takes 5 inverses and 7 retractions. Both this function
/// and the curve throw as Chart::inverse does.
HermiteCurve de_casteljau_interpolant(const ChartType& type, const HermiteData& data,
                                      double beta = kEuclidean);

/// The polar factor of the cubic through the entries. The curve throws DomainError (singular)
/// where that cubic loses rank.
HermiteCurve projection_interpolant(const HermiteData& data);

/// The polar factor of N(t)ρ(t)ᵀ, where the quotient Nρ⁻¹ of an n×p and a p×p cubic interpolates
/// the entries, and ρ is chosen to keep both cubics nearly constant. It needs no chart. The curve
/// throws DomainError (singular) where ρ or N loses rank.
HermiteCurve rational_interpolant(const HermiteData& data);

}  // namespace stiefel
