#include <algorithm>
#include <deque>
#include <map>
#include <mutex>

#include "charts.hpp"
#include "descriptions.hpp"
#include "operators.hpp"
#include "stiefel/interpolation/complex.hpp"
#include "stiefel/linalg/errors.hpp"
#include "stiefel/retractions/named_maps.hpp"

namespace stiefel::python {
namespace {

using Warnings = std::vector<std::pair<Index, Remark>>;

/// Parameters along the last axis of an array, whose other axes are a batch.
struct Parameters {
  Parameters(const Model& model, const py::array& given)
      : batch(given.shape(), given.shape() + given.ndim()) {
    const Index width = model.nodes().cols();
    if (batch.empty() || batch.back() != width) {
      throw InvalidArgument("t must have " + std::to_string(width) +
                            " parameters along its last axis");
    }
    batch.pop_back();
    rows = vector_of(given, "t").reshaped(width, item_count(batch)).transpose();
  }

  Shape batch;
  Matrix rows;
};

/// Of one result, as NumPy sees it.
struct ResultShape {
  Index rows;
  Index columns;
  bool is_complex = false;
};

ResultShape shape_in(const Model& model, Index rows, Index columns) {
  const Index width = model.is_complex() ? 2 : 1;
  return {rows / width, columns / width, model.is_complex()};
}

/// ([arrays], [(item, kind, text)]).
py::tuple batch_of(const std::deque<Results>& results, const Warnings& warnings) {
  py::list arrays;
  py::list rows;
  for (const Results& result : results) {
    arrays.append(result.array());
  }
  for (const auto& [item, remark] : warnings) {
    rows.append(py::make_tuple(item, remark.kind, remark.text));
  }
  return py::make_tuple(arrays, rows);
}

/// `evaluate` appends a matrix of each shape, and returns their assessment.
py::tuple evaluate_each(
    const Parameters& parameters, const std::vector<ResultShape>& shapes,
    const std::function<Assessment(const Vector&, std::vector<Matrix>&)>& evaluate) {
  std::deque<Results> results;
  for (const auto& [rows, columns, is_complex] : shapes) {
    results.emplace_back(parameters.batch, rows, columns, is_complex, StorageOrder::by_columns);
  }
  Warnings warnings;
  std::mutex guard;
  const auto evaluate_item = [&](Index item) {
    std::vector<Matrix> matrices;
    for (Remark& remark : evaluate(parameters.rows.row(item).transpose(), matrices).remarks) {
      const std::lock_guard lock(guard);
      warnings.emplace_back(item, std::move(remark));
    }
    for (std::size_t k = 0; k < results.size(); ++k) {
      results[k].store(item, matrices[k]);
    }
  };
  Work().run([&] { for_each_item(parameters.batch, evaluate_item); });
  std::ranges::stable_sort(warnings, {}, &std::pair<Index, Remark>::first);
  return batch_of(results, warnings);
}

/// The bases, or with `by` their derivatives.
py::tuple model_points(const Model& model, const py::array& at, std::optional<Index> by) {
  const Parameters parameters(model, at);
  const ResultShape shape = shape_in(model, model.rows(), model.columns());
  // Complex results are embeddings first, which for a large one costs more than a batch saves.
  constexpr Index kMostEmbeddedEntries = 1024;
  const Index size = model.rows() * model.columns();
  if (!parameters.batch.empty() && (!shape.is_complex || size <= kMostEmbeddedEntries)) {
    std::deque<Results> results;
    const Results& bases =
        results.emplace_back(parameters.batch, shape.rows, shape.columns, shape.is_complex);
    const Index count = parameters.rows.rows();
    Matrix embedded(size, shape.is_complex ? count : 0);
    const OutputBatch out{shape.is_complex ? OutputSpan(embedded.data(), model.rows(),
                                                        model.columns(), StorageOrder::by_columns)
                                           : bases.span(0),
                          count, size};
    const Warnings warnings = unlocked([&] {
      return by ? model.derivative_batch(out, parameters.rows, *by)
                : model.point_batch(out, parameters.rows);
    });
    for (Index item = 0; item < embedded.cols(); ++item) {
      bases.store(item, to_matrix(out[item]));
    }
    return batch_of(results, warnings);
  }
  return evaluate_each(parameters, {shape}, [&](const Vector& t, std::vector<Matrix>& out) {
    if (by) {
      auto [slope, assessment] = model.evaluate_derivative(t, *by);
      out.push_back(std::move(slope));
      return assessment;
    }
    auto [point, assessment] = model.evaluate(t);
    out.push_back(std::move(point));
    return assessment;
  });
}

/// The numbers of the package's Assessment, in its order.
py::tuple model_assessments(const Model& model, const py::array& at, bool with_field) {
  return evaluate_each({model, at}, {{1, 6}}, [&](const Vector& t, std::vector<Matrix>& out) {
    Assessment found = with_field && model.has_svd()      ? model.assess_svd(t)
                       : with_field && model.has_values() ? model.assess_values(t)
                                                          : model.assess(t);
    out.emplace_back(1, 6) << found.error_estimate, found.margin, found.extrapolated ? 1.0 : 0.0,
        found.field_error.value_or(NAN), found.values_error.value_or(NAN),
        found.orthonormality_defect;
    return found;
  });
}

py::tuple model_values(const Model& model, const py::array& at) {
  const Index modes = shape_in(model, 0, model.columns()).columns;
  return evaluate_each({model, at}, {{modes, 1}}, [&](const Vector& t, std::vector<Matrix>& out) {
    out.emplace_back(model.values(t));
    return model.assess(t);
  });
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
  return evaluate_each({model, at}, reduced.shapes, [&](const Vector& t, std::vector<Matrix>& out) {
    auto [system, assessment] = reduced.reduction.evaluate(t);
    out = std::move(system.operators);
    std::ranges::move(system.vectors, std::back_inserter(out));
    return assessment;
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
  return shaped(model, unlocked([&] { return model.reduce(operators, vectors); }), operators.size(),
                vectors);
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
  return array_of(unlocked([&] { return model.global_basis(count); }), model.is_complex());
}

py::array model_suggestions(const Model& model, Index count) {
  const std::vector<Suggestion> suggestions = unlocked([&] { return model.suggest(count); });
  Matrix rows(std::ssize(suggestions), model.nodes().cols());
  for (Index k = 0; k < rows.rows(); ++k) {
    rows.row(k) = suggestions[k].parameter.transpose();
  }
  return array_of(rows);
}

py::tuple model_svd(const Model& model, py::handle at) {
  const Vector parameter = vector_of(at, "t");
  const TruncatedSvd<Matrix> svd = unlocked([&] { return model.svd(parameter); });
  return py::make_tuple(array_of(svd.left, model.is_complex()), array_of(svd.values),
                        array_of(svd.right, model.is_complex()));
}

/// The arrays are read-only views, which keep the model's own alive.
py::tuple model_state(const Model& model) {
  using Held = std::shared_ptr<const Matrix>;
  const ModelState state = unlocked([&] { return model.state(); });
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
  return unlocked([&] { return Model(state, own, sum_over_ranks); });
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
