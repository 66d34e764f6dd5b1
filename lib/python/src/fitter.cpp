#include "charts.hpp"
#include "descriptions.hpp"
#include "operators.hpp"
#include "stiefel/interpolation/complex.hpp"
#include "stiefel/interpolation/fit.hpp"
#include "stiefel/linalg/errors.hpp"

namespace stiefel::python {
namespace {

template <typename Value>
std::optional<Value> option(const py::dict& options, const char* name) {
  try {
    return options.contains(name) ? options[name].cast<std::optional<Value>>() : std::nullopt;
  } catch (const py::cast_error&) {
    throw InvalidArgument(std::string(name) + " cannot be " + std::string(py::repr(options[name])));
  }
}

Recipe recipe_of(const py::dict& given) {
  Recipe recipe;
  for_each_field(recipe, [&]<typename Field>(const char* name, Field& field) {
    if constexpr (std::is_enum_v<Field>) {
      parse_name(option<std::string>(given, name).value_or(""), field);
    } else if constexpr (std::is_same_v<Field, Vector>) {
      field = given.contains(name) ? vector_of(given[name], name) : Vector();
    } else {
      field = option<Field>(given, name).value_or(field);
    }
  });
  if (const auto span = option<py::dict>(given, "span")) {
    recipe.span = {recipe_of(*span)};
  }
  return recipe;
}

FitOptions fit_options_of(const py::dict& given) {
  const auto object = [&](const char* name) {
    return option<py::object>(given, name).value_or(py::none());
  };
  FitOptions options{
      .method = option<std::string>(given, "method").value_or("auto"),
      .charts = charts_of(given["charts"]),
      .degree = option<int>(given, "degree"),
      .alignment = alignment_named(option<std::string>(given, "align").value_or("none")),
      .beta = option<double>(given, "beta").value_or(kEuclidean),
      .period = option<double>(given, "period"),
      .smoothing = option<double>(given, "smooth").value_or(0.0),
      .rank = option<Index>(given, "rank").value_or(0),
      .is_complex = option<bool>(given, "is_complex").value_or(false),
      .anchor_sample = option<Index>(given, "anchor_sample"),
      .frame = {.mass = operator_of(object("mass"))}};
  if (const auto scheme = option<std::string>(given, "scheme")) {
    options.scheme = scheme_named(*scheme);
  }
  for (const std::string& name :
       option<std::vector<std::string>>(given, "scale").value_or(std::vector<std::string>())) {
    options.scale.push_back(scale_named(name));
  }
  if (const auto recipe = option<py::dict>(given, "recipe")) {
    options.recipe = recipe_of(*recipe);
  }
  if (const auto tolerance = option<double>(given, "tolerance")) {
    options.frame.tolerance = *tolerance;
    options.route = Route::frame;
  }
  if (options.is_complex && options.frame.mass) {
    options.frame.mass = embedded_operator(options.frame.mass);
  }
  options.frame.sum_over_ranks = sum_of(object("sum_over_ranks"));
  options.leading = option<Index>(given, "leading").value_or(0);
  if (!object("values").is_none()) {
    options.values = matrix_of(object("values"), "values");
  }
  if (!object("anchor").is_none()) {
    options.anchor = matrix_of(object("anchor"), "anchor", options.is_complex);
  }
  return options;
}

/// The package makes one for each fit, and shows it to no other thread.
struct PackageFitter : Fitter {
  explicit PackageFitter(const FitOptions& options)
      : Fitter(options), is_complex(options.is_complex) {}

  bool is_complex;
  Index count = 0;
};

void add_sample(PackageFitter& fitter, py::handle parameter, py::handle value,
                py::handle derivatives) {
  const std::string name = "sample " + std::to_string(fitter.count++);
  Vector at = vector_of(parameter, "t");
  Matrix point = matrix_of(value, name.c_str(), fitter.is_complex);
  std::vector<Matrix> slopes;
  for (const py::handle derivative : derivatives) {
    slopes.push_back(
        matrix_of(derivative, ("the derivative of " + name).c_str(), fitter.is_complex));
  }
  Work().run([&] { fitter.add(std::move(at), std::move(point), std::move(slopes)); });
}

/// In the order of the package's Trial.
py::list trial_rows(PackageFitter& fitter) {
  py::list rows;
  for (const Trial& trial : unlocked([&] { return fitter.validate(); })) {
    const Validation& v = trial.validation;
    py::list errors;
    py::list extrapolated;
    py::list failures;
    for (const HeldOut& held : v.samples) {
      errors.append(py::make_tuple(held.error, held.subspace_error));
      extrapolated.append(held.extrapolated);
      failures.append(held.failure);
    }
    const auto modes =
        trial.matching_modes > 0 ? std::optional(trial.matching_modes) : std::nullopt;
    rows.append(py::make_tuple(recipe_row(trial.recipe), v.rms_error, v.max_error,
                               v.rms_subspace_error, trial.is_best, trial.is_chosen, v.failure,
                               errors, modes, extrapolated, failures));
  }
  return rows;
}

py::array fitter_mean(PackageFitter& fitter, py::handle weights) {
  const Vector shares = vector_of(weights, "weights");
  return array_of(unlocked([&] { return fitter.mean(shares).point; }), fitter.is_complex);
}

}  // namespace

void define_fitter(py::module_& module) {
  module.def("require_fit_size", &require_fit_size);
  py::class_<PackageFitter>(module, "Fitter")
      .def(py::init([](const py::dict& given) { return PackageFitter(fit_options_of(given)); }))
      .def("add", add_sample)
      .def("validate", trial_rows)
      .def("mean", fitter_mean)
      .def("fit", [](PackageFitter& fitter) { return unlocked([&] { return fitter.fit(); }); })
      .def("abandon", [](PackageFitter& fitter) { fitter.abandon(); })
      .def("remarks", [](const PackageFitter& fitter) { return remark_rows(fitter.remarks()); });
}

}  // namespace stiefel::python
