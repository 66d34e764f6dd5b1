#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stiefel/geometry/sampling.hpp"
#include "stiefel/retractions/registry.hpp"
#include "studies/library/accuracy/precise_matrix.hpp"

namespace stiefel::accuracy {

/// One error of one sample; empty if the library refused or gave no finite answer.
struct Reading {
  std::string operation;
  std::string measure;
  std::optional<double> error;
};

/// The readings of one sample.
struct Readings {
  /// Notes what `error` returns, or that it threw an Error. What a plugin lacks is not noted.
  void take(std::string operation, std::string measure, const std::function<double()>& error);

  std::vector<Reading> all;
};

/// One map on one kind of input.
struct Trial {
  std::string map;
  std::optional<double> beta;
  std::string input;
  Index n = 0;
  Index p = 0;
  std::function<void(Random&, Readings&)> sample;
};

/// ‖computed − exact‖_F / ‖exact‖_F.
double relative_error(const Matrix& computed, const PreciseMatrix& exact);

/// ‖QᵀQ − I‖_F / ‖I‖_F, in extended precision.
double relative_defect(const Matrix& q);

/// A batch has only the retraction and the inverse.
enum class Calls { single, batches };

/// Retract, inverse and both derivatives of each chart on St(n,p): near the anchor, at an easy
/// distance, and where the chart's margin has fallen to about `margin`. `charts` must outlive the
/// trials.
std::vector<Trial> chart_trials(std::span<const ChartType> charts, Index n, Index p, double margin,
                                Calls calls = Calls::single);

/// The charts on long tangents, and on rounded and complex operands, alone and in batches. n and p
/// are even, and those of the embedding for a complex matrix.
std::vector<Trial> input_trials(std::span<const ChartType> charts, Index n, Index p);

/// Exp, Log, their derivatives and the distance on St(n,p), for several β.
std::vector<Trial> geodesic_trials(Index n, Index p);

/// QR and polar of n×p matrices with condition numbers 2 and 1/margin.
std::vector<Trial> factor_trials(Index n, Index p, double margin);

/// The maps between skew p×p matrices and rotations, up to an angle of π − margin.
std::vector<Trial> rotation_trials(Index p, double margin);

}  // namespace stiefel::accuracy
