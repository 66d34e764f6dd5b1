#include <deque>
#include <map>

#include "charts.hpp"
#include "descriptions.hpp"
#include "operators.hpp"
#include "stiefel/interpolation/complex.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::python {
namespace {

/// Parameters along the last axis of an array, whose other axes are a batch.
struct Parameters {
  Parameters(const Model& model, const py::array& given)
      : batch(given.shape(), given.shape() + given.ndim()),
        all(vector_of(given, "t")),
        width(model.nodes().cols()) {
    if (batch.empty() || batch.back() != width) {
      throw InvalidArgument("t must have " + std::to_string(width) +
                            " parameters along its last axis");
    }
    batch.pop_back();
  }

  Vector at(Index item) const { return all.segment(item * width, width); }

  Shape batch;
  Vector all;
  Index width;
};

/// Of one result, as NumPy sees it.
struct ResultShape {
  Index rows;
  Index columns;
  bool is_complex;
};

ResultShape shape_in(const Model& model, Index rows, Index columns) {
  const Index width = model.is_complex() ? 2 : 1;
  return {rows / width, columns / width, model.is_complex()};
}

struct Outcome {
  std::vector<Matrix> matrices;
  Assessment assessment;
};

Outcome outcome_of(Matrix matrix, Assessment assessment) {
  Outcome outcome{{}, std::move(assessment)};
  outcome.matrices.push_back(std::move(matrix));
  return outcome;
}

/// ([matrices], [error estimate, margin, extrapolated, field error, defect, values error],
/// [(item, kind, text)]).
py::tuple evaluate_batch(const Model& model, const py::array& given,
                         const std::vector<ResultShape>& shapes,
                         const std::function<Outcome(const Vector&)>& evaluate) {
  const Parameters parameters(model, given);
  std::deque<Results> results;
  py::list arrays;
  for (const auto& [rows, columns, is_complex] : shapes) {
    arrays.append(
        results.emplace_back(parameters.batch, rows, columns, is_complex, StorageOrder::by_columns)
            .array());
  }
  const Results qualities(parameters.batch, 1, 6, false);
  std::vector<std::vector<Remark>> remarks(item_count(parameters.batch));
  Work().run_batch(parameters.batch, [&](Index item) {
    auto [matrices, quality] = evaluate(parameters.at(item));
    for (std::size_t k = 0; k < results.size(); ++k) {
      results[k].store(item, matrices[k]);
    }
    copy_into(qualities.span(item),
              Eigen::RowVector<double, 6>(
                  quality.error_estimate, quality.margin, quality.extrapolated ? 1.0 : 0.0,
                  quality.field_error.value_or(NAN), quality.orthonormality_defect,
                  quality.values_error.value_or(NAN)));
    remarks[item] = std::move(quality.remarks);
  });
  py::list warnings;
  for (std::size_t item = 0; item < remarks.size(); ++item) {
    for (const Remark& remark : remarks[item]) {
      warnings.append(py::make_tuple(item, remark.kind, remark.text));
    }
  }
  return py::make_tuple(arrays, qualities.array(), warnings);
}

/// As evaluate_batch, without the assessments. With `by`, it gives the derivatives.
py::tuple results_along_axis(const Model& model, const Parameters& parameters,
                             std::optional<Index> by) {
  const Index count = parameters.batch[0];
  const Results points(parameters.batch, model.rows(), model.columns(), false);
  std::vector<std::pair<Index, Remark>> remarks;
  Work().run([&] {
    const OutputBatch out{points.span(0), count, model.rows() * model.columns()};
    const Matrix rows = parameters.all.reshaped(parameters.width, count).transpose();
    remarks = by ? model.derivative_batch(out, rows, *by) : model.point_batch(out, rows);
  });
  py::list warnings;
  for (const auto& [item, remark] : remarks) {
    warnings.append(py::make_tuple(item, remark.kind, remark.text));
  }
  return py::make_tuple(py::list(py::make_tuple(points.array())), py::none(), warnings);
}

py::tuple model_points(const Model& model, const py::array& at) {
  if (at.ndim() == 2 && !model.is_complex()) {
    return results_along_axis(model, Parameters(model, at), std::nullopt);
  }
  return evaluate_batch(model, at, {shape_in(model, model.rows(), model.columns())},
                        [&](const Vector& t) {
                          Evaluation result = model.evaluate(t);
                          return outcome_of(std::move(result.point), std::move(result.assessment));
                        });
}

py::tuple model_assessments(const Model& model, const py::array& at, bool with_field) {
  return evaluate_batch(model, at, {}, [&](const Vector& t) {
    return Outcome{{},
                   with_field && model.has_svd()      ? model.assess_svd(t)
                   : with_field && model.has_values() ? model.assess_values(t)
                                                      : model.assess(t)};
  });
}

py::tuple model_derivatives(const Model& model, const py::array& at, Index by) {
  if (at.ndim() == 2 && !model.is_complex()) {
    return results_along_axis(model, Parameters(model, at), by);
  }
  return evaluate_batch(model, at, {shape_in(model, model.rows(), model.columns())},
                        [&](const Vector& t) {
                          auto [slope, assessment] = model.evaluate_derivative(t, by);
                          return outcome_of(std::move(slope), std::move(assessment));
                        });
}

py::tuple model_values(const Model& model, const py::array& at) {
  return evaluate_batch(
      model, at, {{shape_in(model, 0, model.columns()).columns, 1, false}},
      [&](const Vector& t) { return outcome_of(model.values(t), model.assess(t)); });
}

/// A reduction with the shapes of its results, the operators first.
struct ShapedReduction {
  Reduction reduction;
  std::vector<ResultShape> shapes;
};

ShapedReduction shaped(const Model& model, Reduction reduction, std::size_t operators,
                       const std::vector<Matrix>& vectors) {
  std::vector shapes(operators, shape_in(model, model.columns(), model.columns()));
  for (const Matrix& columns : vectors) {
    shapes.push_back(shape_in(model, model.columns(), columns.cols()));
  }
  return {std::move(reduction), std::move(shapes)};
}

std::vector<Matrix> matrices_of(const py::list& arrays, bool embeds) {
  std::vector<Matrix> matrices;
  for (const py::handle array : arrays) {
    matrices.push_back(matrix_of(array, "a vector", embeds));
  }
  return matrices;
}

py::tuple model_systems(const Model& model, const py::array& at, const ShapedReduction& reduced) {
  return evaluate_batch(model, at, reduced.shapes, [&](const Vector& t) {
    auto [system, assessment] = reduced.reduction.evaluate(t);
    std::ranges::move(system.vectors, std::back_inserter(system.operators));
    return Outcome{std::move(system.operators), std::move(assessment)};
  });
}

ShapedReduction model_reduction(const Model& model,
                                const std::vector<std::pair<py::object, py::object>>& parts,
                                const py::list& given) {
  std::vector<LinearOperator> operators;
  operators.reserve(parts.size());
  for (const auto& [real, imaginary] : parts) {
    operators.push_back(model.is_complex()
                            ? embedded_operator(operator_of(real), operator_of(imaginary))
                            : operator_of(real));
  }
  const std::vector<Matrix> vectors = matrices_of(given, model.is_complex());
  std::unique_ptr<Reduction> reduction;
  Work().run([&] { reduction = std::make_unique<Reduction>(model.reduce(operators, vectors)); });
  return shaped(model, *reduction, operators.size(), vectors);
}

py::tuple reduction_state(const ShapedReduction& reduced) {
  const auto arrays = [](const std::vector<Matrix>& matrices) {
    py::list all;
    for (const Matrix& matrix : matrices) {
      all.append(array_of(matrix));
    }
    return all;
  };
  const ReducedSystem& state = reduced.reduction.state();
  return py::make_tuple(arrays(state.operators), arrays(state.vectors));
}

ShapedReduction reduction_of_state(const Model& model, const py::list& operators,
                                   const py::list& vectors) {
  const ReducedSystem state{matrices_of(operators, false), matrices_of(vectors, false)};
  return shaped(model, Reduction(model, state), operators.size(), state.vectors);
}

py::array model_global_basis(const Model& model, Index count) {
  Matrix basis;
  Work().run([&] { basis = model.global_basis(count); });
  return array_of(basis, model.is_complex());
}

py::array model_suggestions(const Model& model, Index count) {
  std::vector<Suggestion> suggestions;
  Work().run([&] { suggestions = model.suggest(count); });
  Matrix rows(std::ssize(suggestions), model.nodes().cols());
  for (Index k = 0; k < rows.rows(); ++k) {
    rows.row(k) = suggestions[k].parameter.transpose();
  }
  return array_of(rows);
}

py::tuple model_svd(const Model& model, py::handle at) {
  const Vector parameter = vector_of(at, "t");
  TruncatedSvd<Matrix> svd;
  Work().run([&] { svd = model.svd(parameter); });
  return py::make_tuple(array_of(svd.left, model.is_complex()), array_of(svd.values),
                        array_of(svd.right, model.is_complex()));
}

/// The arrays are read-only views, which keep the model's own alive.
py::tuple model_state(const Model& model) {
  using Held = std::shared_ptr<const Matrix>;
  ModelState state;
  Work().run([&] { state = model.state(); });
  py::dict arrays;
  for (const auto& [name, matrix] : state.arrays) {
    const py::capsule owner(new Held(matrix), [](void* held) { delete static_cast<Held*>(held); });
    const py::array_t<double, py::array::f_style> view({matrix->rows(), matrix->cols()},
                                                       matrix->data(), owner);
    view.attr("setflags")(false);
    arrays[name.c_str()] = view;
  }
  return py::make_tuple(state.settings, arrays);
}

Model model_of_state(const std::map<std::string, std::string>& settings, const py::dict& arrays,
                     py::handle charts, py::handle sum) {
  ModelState state{settings};
  for (const auto& [key, array] : arrays) {
    const std::string name = py::str(key);
    state.arrays[name] = std::make_shared<const Matrix>(matrix_of(array, name.c_str()));
  }
  const std::vector<ChartType> own = charts_of(charts);
  const SumOverRanks sum_over_ranks = sum_of(sum);
  std::unique_ptr<Model> model;
  Work().run([&] { model = std::make_unique<Model>(state, own, sum_over_ranks); });
  return *model;
}

}  // namespace

void define_model(py::module_& module) {
  py::class_<ShapedReduction>(module, "Reduction")
      .def(py::init(&reduction_of_state))
      .def("state", reduction_state);
  py::class_<Model>(module, "Model")
      .def(py::init(&model_of_state))
      .def("points", model_points)
      .def("assessments", model_assessments)
      .def("derivatives", model_derivatives)
      .def("values", model_values)
      .def("systems", model_systems)
      .def("reduce", model_reduction)
      .def("keeps_operators", &Model::keeps_operators)
      .def("global_basis", model_global_basis)
      .def("order", [](const Model& model) { return array_of(model.order().cast<double>()); })
      .def("suggest", model_suggestions)
      .def("svd", model_svd)
      .def("state", model_state)
      .def("recipe", [](const Model& model) { return recipe_row(model.recipe()); })
      .def("remarks", [](const Model& model) { return remark_rows(model.remarks()); })
      .def("nodes", [](const Model& model) { return array_of(model.nodes()); })
      .def("rows", &Model::rows)
      .def("columns", &Model::columns)
      .def("is_complex", &Model::is_complex);
}

}  // namespace stiefel::python
