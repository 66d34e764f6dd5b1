#include "studies/library/interpolation/listed_samples.hpp"

#include <sstream>
#include <stdexcept>
#include <string_view>

#include "harness/errors.hpp"
#include "harness/process.hpp"
#include "harness/resources.hpp"
#include "harness/text.hpp"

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

}  // namespace

std::vector<std::filesystem::path> listed_files(const std::string& list) {
  const std::vector<std::string> names =
      harness::split(exported_samples("files", list), std::string_view("\0", 1));
  return {names.begin(), names.end()};
}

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

}  // namespace stiefel::experiments
