#pragma once

// The library's small records as tuples, in the order of the package's named ones.

#include <pybind11/stl.h>

#include "interpreter.hpp"
#include "stiefel/interpolation/model.hpp"

namespace stiefel::python {

inline py::list remark_rows(const std::vector<Remark>& remarks) {
  py::list rows;
  for (const Remark& remark : remarks) {
    rows.append(py::make_tuple(remark.is_warning, remark.kind, remark.text));
  }
  return rows;
}

/// The fields by name, and the description.
inline py::dict recipe_row(const Recipe& recipe) {
  py::dict fields;
  fields["description"] = describe(recipe);
  for_each_field(recipe, [&]<typename Field>(const char* name, const Field& field) {
    if constexpr (std::is_enum_v<Field>) {
      fields[name] = name_of(field);
    } else if constexpr (std::is_same_v<Field, Vector>) {
      fields[name] = std::vector<double>(field.begin(), field.end());
    } else {
      fields[name] = field;
    }
  });
  if (!recipe.span.empty()) {
    fields["span"] = recipe_row(recipe.span[0]);
  }
  return fields;
}

}  // namespace stiefel::python
