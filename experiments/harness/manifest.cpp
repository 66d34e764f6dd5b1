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

/// Calls visit(name, member) for each field of a manifest, which may be constant.
template <typename AnyManifest, typename Visit>
void for_each_field(AnyManifest& manifest, const Visit& visit) {
  visit("experiment", manifest.experiment);
  visit("version", manifest.build.version);
  visit("commit", manifest.build.commit);
  visit("compiler", manifest.build.compiler);
  visit("blas", manifest.build.blas);
  visit("product_kernel", manifest.build.product_kernel);
  visit("cpu", manifest.build.cpu);
  visit("threads", manifest.threads);
  visit("seconds", manifest.seconds);
  visit("files", manifest.files);
  visit("complete", manifest.complete);
  visit("inputs", manifest.inputs);
  visit("config", manifest.config);
  visit("lines", manifest.lines);
  visit("checksums", manifest.checksums);
}

Manifest manifest_from(const Json& json, const std::string& source) {
  const auto format = json.at("format_version").get<double>();
  if (format != kRunFormatVersion) {
    throw UsageError(
        fmt::format("{}: format version {} is {} than this program, which reads version {}", source,
                    format, format > kRunFormatVersion ? "newer" : "older", kRunFormatVersion));
  }
  // Only these two fields are required.
  Manifest manifest{.experiment = json.at("experiment").get<std::string>(),
                    .files = json.at("files").get<std::vector<std::string>>()};
  for_each_field(manifest, [&](const char* name, auto& field) { field = json.value(name, field); });
  // Listed files may later be removed, so they must lie inside the folder.
  for (const std::string& file : manifest.files) {
    if (file.empty() || file.starts_with('/') ||
        ('/' + file + '/').find("/../") != std::string::npos) {
      throw UsageError(fmt::format("{}: the file '{}' lies outside the folder", source, file));
    }
  }
  return manifest;
}

}  // namespace

std::string to_json(const Manifest& manifest) {
  Json json = {{"format_version", kRunFormatVersion}};
  for_each_field(manifest, [&](const char* name, const Json& field) {
    if (field != Json::object()) {
      json[name] = field;
    }
  });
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
