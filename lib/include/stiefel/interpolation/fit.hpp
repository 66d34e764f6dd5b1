#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stiefel/interpolation/alignment.hpp"
#include "stiefel/interpolation/barycentre.hpp"
#include "stiefel/interpolation/frame.hpp"
#include "stiefel/interpolation/model.hpp"
#include "stiefel/interpolation/validation.hpp"

// From samples to a model: align them, put them into a common frame, and choose how to interpolate
// by how well each way predicts a sample from the others.
//
//   const Model model = fit({{0.0, u0}, {0.5, u1}, {1.0, u2}});
//   const Model spans = fit(samples, {.alignment = Alignment::procrustes});

namespace stiefel {

/// Whether a fit works in a CommonFrame. A mass matrix, split rows and snapshots always do.
enum class Route {
  automatic,  ///< where that saves time: for tall bases that are not too many
  frame,      ///< always, so that a reduced operator never depends on n

};

/// Whether a fit works with a parameter or with its logarithm.
enum class Scale {
  automatic,    ///< the likelier of the two; linear for the method single
  linear,       ///< the parameter itself
  logarithmic,  ///< its logarithm; it must be positive
};

/// auto, linear or log. Throws InvalidArgument, listing the names, for any other.
Scale scale_named(std::string_view name);

inline constexpr Index kMostParameters = 20;            ///< that a fit takes
inline constexpr Index kMostSamplesOnLine = 1'000'000;  ///< with one parameter
inline constexpr Index kMostScatteredSamples = 50'000;  ///< with several

/// Throws InvalidArgument past those limits. Fitter::add asks too, but only when it gets there.
void require_fit_size(Index samples, Index parameters);

/// FitOptions::smoothing for noise of unknown size.
inline constexpr double kAutomaticSmoothing = std::numeric_limits<double>::infinity();

/// Cross-validation chooses what is not set here. The method single is the paper's, and has fixed
/// defaults: the first chart or polar-light, and a cubic hermite, spline or rbf.
struct FitOptions {
  std::string method = "auto";  ///< auto, or one of method_names()

  /// The charts to consider, which may be the user's own. If any are given, auto considers only
  /// methods that use a chart.
  std::vector<ChartType> charts;

  std::optional<Scheme> scheme;  ///< the only scheme to consider
  std::optional<int> degree;     ///< the only degree of spline or kernel: 1, 3, 5 or 7
  Alignment alignment = Alignment::automatic;  ///< procrustes interpolates only the span
  double beta = kEuclidean;                    ///< for charts that depend on the metric
  std::optional<double> period;                ///< of a closed curve, with one parameter

  /// How far the curve may pass from the samples, as a root mean square of Frobenius distances.
  /// Samples that share a parameter are then averaged.
  double smoothing = 0.0;

  /// If positive, the samples are snapshot matrices, and each basis is so many of their leading
  /// left singular vectors.
  Index rank = 0;

  /// Whether samples and operators are real embeddings of complex ones; see complex.hpp.
  bool is_complex = false;

  /// The centre of the method single: this matrix, else this sample, else the middle one.
  Matrix anchor;
  std::optional<Index> anchor_sample;  ///< see anchor

  FrameOptions frame;              ///< the mass matrix, split rows, and what may be dropped
  Route route = Route::automatic;  ///< time against memory

  /// What errors and remarks call a sample; by default "sample 3".
  std::function<std::string(Index)> name_sample;

  /// Asked now and then, in the calling thread. If it says yes, the fit throws Cancelled.
  std::function<bool()> is_cancelled;

  std::vector<Scale> scale;  ///< one for all parameters, or one for each; empty for automatic

  /// How to interpolate, as Model::recipe gave it, so that nothing is chosen. It takes the place of
  /// method, scheme, degree, beta and scale.
  std::optional<Recipe> recipe;

  /// The eigenvalue of each column, in a row for each sample. The alignments automatic, modes and
  /// procrustes then follow the modes by it, and Model::values interpolates it.
  Matrix values;

  /// If positive, only so many columns count in the choice, the estimate and the warnings: the
  /// first of each sample, or under the alignment modes those of the first sample, wherever they
  /// go.
  Index leading = 0;
};

/// One row of a validation.
struct Trial {
  Recipe recipe;           ///< the two baselines have the methods "global" and "nearest"
  Validation validation;   ///< how well it predicts each sample from the others
  bool is_best = false;    ///< it has the least error of those that the options allow
  bool is_chosen = false;  ///< cross-validation chooses it, which also looks between the samples

  /// Of the global basis: how many of its modes miss the samples by no more than the best recipe
  /// does; 0 if four times a sample's columns are too few.
  Index matching_modes = 0;
};

/// The steps of fit(), for samples that come one at a time. Errors that concern one sample name
/// it, and give its index as Error::sample.
class Fitter {
 public:
  /// Throws InvalidArgument for options that make no sense.
  explicit Fitter(FitOptions options = {});
  ~Fitter();

  /// Leaves `other` fit only to be destroyed or assigned to.
  Fitter(Fitter&& other) noexcept;

  /// Likewise.
  Fitter& operator=(Fitter&& other) noexcept;

  /// Takes a basis or snapshot matrix, and either no derivative or one by each parameter; samples
  /// may differ in that. Move the matrices in to save a copy.
  /// A basis that was stored with few digits is repaired, with a remark.
  /// Throws InvalidArgument for any other fault, past the limits above, and once a member below
  /// has been called.
  void add(Vector parameter, Matrix value, std::vector<Matrix> derivatives = {});

  /// Predicts each of at least three samples from the others, with the most promising weights for
  /// each method and chart. The last two rows are baselines: the global basis of the other samples,
  /// and the nearest sample.
  std::vector<Trial> validate();

  /// The barycentre of the aligned samples, or under procrustes that of their spans, in the first
  /// chart or polar-light. Throws as barycentre does.
  Barycentre mean(const Vector& weights);

  /// The model, after which this object is spent. Throws InvalidArgument for fewer than two
  /// samples or a repeated parameter, and DomainError if the method cannot hold the samples.
  Model fit();

  /// For split rows: call this on a rank that cannot go on, as when it cannot read a sample. The
  /// others then throw from their next call. After an error of the Fitter's own, it does nothing.
  void abandon();

  /// All remarks so far, also after an error.
  const std::vector<Remark>& remarks() const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

/// Fitter::add for each sample, and Fitter::fit. Derivatives count only with one parameter.
Model fit(std::vector<Sample> samples, FitOptions options = {});

}  // namespace stiefel
