#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <set>
#include <sstream>
#include <stdexcept>

#include "harness/errors.hpp"
#include "harness/process.hpp"
#include "harness/resources.hpp"
#include "harness/text.hpp"
#include "stiefel/interpolation/nodes.hpp"
#include "studies/library/interpolation/baselines.hpp"
#include "studies/library/interpolation/study.hpp"

namespace stiefel::experiments {
namespace {

/// The output of stiefel/cli/export_samples.py, which describes it.
std::string exported_samples(const char* what, const std::string& list) {
  const std::filesystem::path reader = harness::shipped_folder() / "export-samples";
  if (!exists(reader)) {
    throw harness::UsageError("'samples' needs the Python package; run ./run_all.sh build");
  }
  const harness::ProcessResult result = harness::run_process({reader.string(), what, "--", list});
  if (result.exit_code != 0) {
    throw harness::UsageError(std::string(harness::trim(result.err)));
  }
  return result.out;
}

/// The list's real bases, repaired if they were stored with few digits.
std::vector<Sample> listed_samples(const std::string& list, bool with_derivatives) {
  std::istringstream bytes(exported_samples(with_derivatives ? "derivatives" : "bases", list));
  const auto next = [&](Index rows, Index columns) {
    Matrix matrix(rows, columns);
    if (!bytes.read(reinterpret_cast<char*>(matrix.data()),
                    matrix.size() * static_cast<Index>(sizeof(double)))) {
      throw std::runtime_error("the reader of " + list + " ended early");
    }
    return matrix;
  };
  const Eigen::Vector<Index, 4> sizes = next(4, 1).cast<Index>();
  std::vector<Sample> samples;
  for (Index i = 0; i < sizes[0]; ++i) {
    const Vector parameter = next(sizes[1], 1);
    Sample& sample = samples.emplace_back(parameter, next(sizes[2], sizes[3]));
    if (with_derivatives) {
      sample.derivative = next(sizes[2], sizes[3]);
    }
  }
  return samples;
}

/// `count` of the given samples, each as far as can be from those before it. The truths are the
/// others that lie within their convex hull, and may be none.
InterpolationProblem hold_out_samples(const std::vector<Sample>& all, Index count) {
  const Matrix places = scale_to_nodes(sample_nodes(all), sample_nodes(all));
  Vector from_chosen = Vector::Constant(places.rows(), INFINITY);
  std::set<Index> chosen;
  Index next = first_of_the_largest((places.array() - 0.5).matrix().rowwise().norm());
  for (Index k = 0; k < count; ++k, next = first_of_the_largest(from_chosen)) {
    chosen.insert(next);
    from_chosen = from_chosen.cwiseMin((places.rowwise() - places.row(next)).rowwise().norm());
  }
  InterpolationProblem problem;
  for (const Index i : chosen) {
    problem.samples.push_back(all[i]);
  }
  const Matrix nodes = sample_nodes(problem.samples);
  for (Index i = 0; i < places.rows(); ++i) {
    if (!chosen.contains(i) && !is_extrapolation(nodes, all[i].parameter)) {
      problem.truths.push_back(all[i]);
    }
  }
  return problem;
}

}  // namespace

std::vector<std::filesystem::path> listed_files(const std::string& list) {
  const std::vector<std::string> names =
      harness::split(exported_samples("files", list), std::string_view("\0", 1));
  return {names.begin(), names.end()};
}

std::vector<StudyCase> cases_on_listed_samples(const harness::Config& config) {
  const std::string& list = config.text("samples");
  const auto all =
      std::make_shared<const std::vector<Sample>>(listed_samples(list, config.flag("derivatives")));
  const Index parameters = all->front().parameter.size();
  const std::vector<std::int64_t> counts = config.integers("counts");
  std::vector<StudyCase> cases;
  for (const Index count : std::set(counts.begin(), counts.end())) {
    const auto make = [all, count] { return hold_out_samples(*all, count); };
    if (count > parameters && count < std::ssize(*all) && !make().truths.empty()) {
      cases.push_back({"", "samples", parameters, count, make});
    }
  }
  if (cases.empty()) {
    throw harness::UsageError(fmt::format(
        "{}: no value of 'counts' leaves one of its {} samples between the others, to judge by",
        list, all->size()));
  }
  return cases;
}

}  // namespace stiefel::experiments
