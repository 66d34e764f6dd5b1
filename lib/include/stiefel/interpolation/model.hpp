#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "stiefel/interpolation/frame.hpp"
#include "stiefel/interpolation/recipe.hpp"
#include "stiefel/linalg/batch.hpp"
#include "stiefel/linalg/truncated_svd.hpp"
#include "stiefel/retractions/registry.hpp"

// What a fit returns: a smooth family of bases U(t), with an estimate of its own error.
//
//   const Model model = fit(samples);
//   const Matrix basis = model.point(0.3);
//   const ReducedOperator reduced = model.project(sparse_operator(std::move(a)));
//   const Matrix small = reduced(0.3);  // U(0.3)ᵀ A U(0.3)

namespace stiefel {

namespace detail {
struct Fitted;
}

/// Something that a fit did or noticed, which its user should see.
struct Remark {
  bool is_warning = false;  ///< the results may be far off; otherwise it is a note
  std::string kind;         ///< a name for programs, such as "far_apart"; the manual lists them
  std::string text;         ///< a sentence for people
};

/// How far one result can be trusted.
struct Assessment {
  /// The likely Frobenius distance from the true basis; for subspaces, the likely subspace_error.
  double error_estimate = 0.0;
  double margin = 1.0;          ///< 1 where the method is at its best, 0 where it breaks down
  bool extrapolated = false;    ///< the parameter lies outside the convex hull of the samples'
  std::vector<Remark> remarks;  ///< the warnings that concern this result

  /// ‖UᵀMU − I‖_F, from the coordinates in the frame if there is one.
  double orthonormality_defect = 0.0;

  /// From assess_svd: the likely error of the product of svd's factors, over its Frobenius norm.
  std::optional<double> field_error;
  /// From assess_values: the likely Euclidean distance of values() from the true eigenvalues.
  std::optional<double> values_error;
};

/// A basis with its assessment.
struct Evaluation {
  Matrix point;           ///< U(t)
  Assessment assessment;  ///< how far to trust it
};

/// A place for a further sample.
struct Suggestion {
  Vector parameter;             ///< where to sample
  double error_estimate = 0.0;  ///< of the present model there
};

/// A model as texts and matrices, for whoever stores it. The names are fit for file names.
struct ModelState {
  std::map<std::string, std::string> settings;                  ///< they include `version`
  std::map<std::string, std::shared_ptr<const Matrix>> arrays;  ///< shared with the model
};

/// The small matrices of a Galerkin model, in the order in which they were given.
struct ReducedSystem {
  std::vector<Matrix> operators;  ///< UᵀAU, or UᴴAU embedded
  std::vector<Matrix> vectors;    ///< Uᵀf for the columns f of each matrix, or Uᴴf embedded
};

class Model;

/// t ↦ all of those, from one interpolation. It keeps its model alive.
class Reduction {
 public:
  /// The one whose state() this was. Throws InvalidArgument if that does not fit the model.
  Reduction(const Model& model, ReducedSystem state);

  /// O(r²p) for each operator in a frame of rank r, whatever n is. Throws as Model::point does.
  ReducedSystem operator()(const Vector& parameter) const;

  /// That and Model::assess for the price of one.
  std::pair<ReducedSystem, Assessment> evaluate(const Vector& parameter) const;

  /// The system in the model's frame. Throws InvalidArgument if Model::keeps_operators.
  const ReducedSystem& state() const;

 private:
  friend class Model;
  ReducedSystem in_basis(const Matrix& coordinates) const;

  std::shared_ptr<const detail::Fitted> fitted_;
  std::shared_ptr<const ReducedSystem> state_;
  std::vector<LinearOperator> kept_;
  std::shared_ptr<const Matrix> inner_frame_;         // of the bases, within that of the snapshots
  std::shared_ptr<const ReducedSystem> inner_state_;  // the state in that one
};

/// A Reduction of one operator.
class ReducedOperator {
 public:
  /// U(t)ᵀAU(t), or U(t)ᴴAU(t) embedded. Throws as Model::point does.
  Matrix operator()(const Vector& parameter) const;

  /// The same for one parameter.
  Matrix operator()(double t) const;

 private:
  friend class Model;
  explicit ReducedOperator(Reduction reduction) : reduction_(std::move(reduction)) {}

  Reduction reduction_;
};

/// A fitted family of bases. Copies are cheap, and any number of threads may use one at once.
/// Whatever takes a parameter throws InvalidArgument for NaN or a wrong count, DomainError where
/// the method breaks down, and ConvergenceError if a Log fails.
class Model {
 public:
  /// The model whose state() this was; `charts` are those of the user's own that it may name.
  /// Throws InvalidArgument if the state is damaged or of a later version.
  explicit Model(const ModelState& state, std::span<const ChartType> charts = {});

  /// The same for one rank's rows, which needs that sum for reduce, project and global_basis.
  Model(const ModelState& state, std::span<const ChartType> charts, SumOverRanks sum_over_ranks);

  /// For Fitter.
  explicit Model(std::shared_ptr<const detail::Fitted> fitted);

  /// U(t), with UᵀMU = I. O(nrp) in a frame of rank r, and independent of the number of samples
  /// for one parameter.
  Matrix point(const Vector& parameter) const;

  /// The same for one parameter.
  Matrix point(double t) const;

  /// The derivative of point() by the parameter with that index: a tangent at U(t).
  Matrix derivative(const Vector& parameter, Index by = 0) const;

  /// The same for one parameter.
  Matrix derivative(double t) const;

  /// Assessment::error_estimate alone.
  double error_estimate(const Vector& parameter) const;

  /// The same for one parameter.
  double error_estimate(double t) const;

  /// How far point() can be trusted there, without forming it.
  Assessment assess(const Vector& parameter) const;

  /// point() and assess() for the price of one.
  Evaluation evaluate(const Vector& parameter) const;

  /// derivative() and assess() for the price of one.
  std::pair<Matrix, Assessment> evaluate_derivative(const Vector& parameter, Index by = 0) const;

  /// point() for each row of `parameters`, on all threads; returns the warnings of assess(), each
  /// with its row. Many results between the same two samples come from one polynomial, which agrees
  /// with point() to rounding. An error's sample() is its row, unless a sample is at fault.
  [[nodiscard]] std::vector<std::pair<Index, Remark>> point_batch(const OutputBatch& out,
                                                                  MatrixView parameters) const;

  /// The same for derivative().
  [[nodiscard]] std::vector<std::pair<Index, Remark>> derivative_batch(const OutputBatch& out,
                                                                       MatrixView parameters,
                                                                       Index by = 0) const;

  /// Where further samples would help most, best first and apart from each other.
  /// Throws InvalidArgument unless 0 ≤ count ≤ 10000.
  std::vector<Suggestion> suggest(Index count) const;

  /// The truncated SVD of the snapshots at a parameter. Its left factor spans point(), and the
  /// right one has the matching signs. Throws InvalidArgument unless the fit was to snapshots of
  /// one size.
  TruncatedSvd<Matrix> svd(const Vector& parameter) const;

  /// assess(), with the field_error of svd() and its warnings. Throws as svd does.
  Assessment assess_svd(const Vector& parameter) const;

  /// Whether the fit was to snapshots of one size.
  bool has_svd() const;

  /// The eigenvalue of each tracked mode. Throws InvalidArgument unless the fit was given values.
  Vector values(const Vector& parameter) const;

  /// assess(), with the values_error of values(). Throws as values does.
  Assessment assess_values(const Vector& parameter) const;
  /// Whether the fit was given values.
  bool has_values() const;

  /// Entry (i, j) is the column of sample i that continues column j of the first sample.
  Eigen::MatrixXi order() const;

  /// The leading POD vectors of all snapshots, or else of all bases, with UᵀMU = I. A complex one
  /// counts once. Throws InvalidArgument unless the samples have that many directions.
  Matrix global_basis(Index count) const;

  /// Forms QᵀAQ and Qᵀf in the model's frame, once. Throws InvalidArgument if a matrix does not fit
  /// or gives NaN, and for one rank's rows without the sum over ranks.
  Reduction reduce(const std::vector<LinearOperator>& operators,
                   const std::vector<Matrix>& vectors = {}) const;

  /// Whether a Reduction calls its operators for each result, since no frame is small enough.
  bool keeps_operators() const;

  /// reduce() for one operator.
  ReducedOperator project(const LinearOperator& matrix) const;

  /// How it interpolates.
  const Recipe& recipe() const;

  /// What the fit did and noticed.
  const std::vector<Remark>& remarks() const;

  /// The samples' parameters, one row each.
  const Matrix& nodes() const;

  /// The rows of point(); those of this process if they are split.
  Index rows() const;

  /// The columns of point().
  Index columns() const;

  /// Whether its matrices are real embeddings of complex ones.
  bool is_complex() const;

  /// All that is needed to make it again.
  ModelState state() const;

 private:
  friend class Reduction;

  std::shared_ptr<const detail::Fitted> fitted_;
};

}  // namespace stiefel
