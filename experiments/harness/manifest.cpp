#include "harness/manifest.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::harness {
namespace {

using Json = nlohmann::json;

constexpr std::size_t kLargestManifest = 16 * kMegabyte;  // the hashes of 100000 input files
constexpr int kDeepestManifest = 16;

/// Listed files may later be removed, so they must lie inside the folder.
bool stays_inside(const std::filesystem::path& file) {
  for (const std::filesystem::path& part : file) {
    if (part == "..") {
      return false;
    }
  }
  return !file.empty() && file.is_relative();
}

Manifest manifest_from(const Json& json, const std::string& source) {
  const auto format = json.at("format_version").get<double>();
  if (format > kRunFormatVersion) {
    throw UsageError(fmt::format(
        "{}: format version {} is newer than this program, which reads up to version {}; "
        "use a newer stiefel",
        source, format, kRunFormatVersion));
  }
  if (format != kRunFormatVersion) {
    throw UsageError(fmt::format("{}: there is no format version {}", source, format));
  }
  const auto text = [&](const char* name) {
    return json.contains(name) ? json.at(name).get<std::string>() : "unknown";
  };
  Manifest manifest{json.at("experiment").get<std::string>(),
                    {text("version"), text("commit"), text("compiler"), text("blas"),
                     text("product_kernel"), text("cpu")},
                    json.value("threads", 1),
                    json.value("seconds", 0.0),
                    json.at("files").get<std::vector<std::string>>(),
                    json.value("complete", true),
                    json.value("inputs", InputHashes{})};
  manifest.config = json.value("config", manifest.config);
  manifest.lines = json.value("lines", manifest.lines);
  manifest.checksums = json.value("checksums", manifest.checksums);
  for (const std::string& file : manifest.files) {
    if (!stays_inside(file)) {
      throw UsageError(fmt::format("{}: the file '{}' lies outside the folder", source, file));
    }
  }
  return manifest;
}

}  // namespace

std::string to_json(const Manifest& manifest) {
  Json json;
  json["format_version"] = kRunFormatVersion;
  json["experiment"] = manifest.experiment;
  json["version"] = manifest.build.version;
  json["commit"] = manifest.build.commit;
  json["compiler"] = manifest.build.compiler;
  json["blas"] = manifest.build.blas;
  json["product_kernel"] = manifest.build.product_kernel;
  json["cpu"] = manifest.build.cpu;
  json["threads"] = manifest.threads;
  json["seconds"] = manifest.seconds;
  json["files"] = manifest.files;
  json["complete"] = manifest.complete;
  json["inputs"] = manifest.inputs;
  json["config"] = manifest.config;
  json["lines"] = manifest.lines;
  json["checksums"] = manifest.checksums;
  for (const char* optional : {"inputs", "config", "lines", "checksums"}) {
    if (json[optional].empty()) {
      json.erase(optional);
    }
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Manifest read_manifest(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / kManifestFile;
  const auto limit_depth = [&](int depth, Json::parse_event_t /*event*/, const Json& /*value*/) {
    if (depth > kDeepestManifest) {
      throw UsageError(fmt::format("{}: this is not a run's manifest: it nests over {} levels deep",
                                   file.string(), kDeepestManifest));
    }
    return true;
  };
  try {
    return manifest_from(Json::parse(read_text_file(file, kLargestManifest), limit_depth),
                         file.string());
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();  // "[json.exception.ID] reason"
    throw UsageError(fmt::format("{}: this is not a run's manifest: {}", file.string(),
                                 message.substr(message.find(' ') + 1)));
  }
}

}  // namespace stiefel::harness
