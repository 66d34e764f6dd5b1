// The inputs that take paths of their own through the table of maps: long, rounded and complex.

#include <string>

#include "stiefel/interpolation/complex.hpp"
#include "stiefel/linalg/products.hpp"
#include "stiefel/retractions/named_maps.hpp"
#include "studies/library/accuracy/accuracy.hpp"
#include "studies/library/accuracy/reference.hpp"

namespace stiefel::accuracy {
namespace {

using MatrixByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The first result of a call on so many copies. Of an embedding, the upper half is passed.
Matrix first_result(std::string_view map, const ChartType& type,
                    const std::vector<MatrixByRows>& given, Index items, bool is_complex) {
  const Index rows = given[0].rows() / (is_complex ? 2 : 1);
  MatrixByRows out(items * rows, given[0].cols());
  MapCall call{.axes = {items},
               .out = out.topRows(rows),
               .out_step = rows * out.cols(),
               .chart = &type,
               .lost_digits = LostDigits::restored,
               .is_complex = is_complex};
  for (const MatrixByRows& operand : given) {
    call.operands.push_back({operand.topRows(rows), {0}});
  }
  apply_map(map_signature(map), call);
  const Matrix first = out.topRows(rows);
  const auto pairs = first.reshaped(2 * rows, first.cols() / 2);  // of a complex result
  return is_complex ? real_embedding(pairs.topRows(rows), -pairs.bottomRows(rows)) : first;
}

void measure_input(const ChartType& type, std::string_view input, Index n, Index p, Random& random,
                   Readings& readings) {
  const bool is_complex = input == "complex";
  const auto typed = [&](const Matrix& m) {
    return is_complex ? real_embedding(from_embedding(m)) : m;
  };
  const auto draw = [&] {
    const Matrix real = random.normal(is_complex ? n / 2 : n, is_complex ? p / 2 : p);
    return is_complex ? real_embedding(real, random.normal(n / 2, p / 2)) : real;
  };
  const Matrix anchor = typed(project_to_manifold(draw()));
  const Matrix xi =
      (input == "long" ? 15.0 : 1.0) * typed(project_to_tangent(anchor, draw())).normalized();
  const Matrix delta = typed(project_to_tangent(anchor, draw()));
  const PreciseTangent exact(anchor, {xi, delta});
  const PreciseMatrix image = precise_retraction(type.name)(exact, kEuclidean);
  // A normal error leaves the nearest point and the nearest tangent as they were.
  const Matrix noise = (input == "rounded" ? 1e-7 : 0.0) * symmetric_part(random.normal(p, p));
  const auto off = [&](const Matrix& m, const Matrix& point) -> MatrixByRows {
    return m + product(point, noise);
  };
  const MatrixByRows u = off(anchor, anchor);
  const Matrix end = rounded(image).value;
  for (const Index items : {1, 16}) {
    const auto take = [&](const std::string& operation, std::string_view map,
                          const std::vector<MatrixByRows>& given, const PreciseMatrix& expected) {
      readings.take(operation + (items > 1 ? "-batch" : ""), "reference", [&] {
        return relative_error(first_result(map, type, given, items, is_complex), expected);
      });
    };
    take("retract", "retract", {u, off(xi, anchor)}, image);
    take("retract-derivative", "retract_derivative", {u, off(xi, anchor), off(delta, anchor)},
         slope_of(image));
    if (input != "long") {  // whose end has a shorter inverse
      take("inverse", "inverse", {u, off(end, end)}, exact.whole);
    }
  }
}

}  // namespace

void add_input_trials(Trials& trials, const ChartType& type, Index n, Index p) {
  for (const char* input : {"long", "rounded", "complex"}) {
    trials.push_back({std::string(type.name),
                      type.follows_metric ? std::optional(kEuclidean) : std::nullopt, input, n, p,
                      [=, &type](Random& random, Readings& readings) {
                        measure_input(type, input, n, p, random, readings);
                      }});
  }
}

}  // namespace stiefel::accuracy
