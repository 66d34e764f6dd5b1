#pragma once

#include <array>
#include <fstream>
#include <stdexcept>
#include <string>

#include "harness/csv.hpp"
#include "harness/files.hpp"
#include "harness/ini.hpp"
#include "harness/manifest.hpp"
#include "studies/registry.hpp"
#include "tools/sweep/grid.hpp"

// What must hold for any bytes: a parser refuses them with a UsageError, or gives something that
// is unchanged by writing and reading it again. The fuzzer and the mutation test both check this.

namespace stiefel::testing {

struct FuzzedParser {
  const char* name;
  const char* sample;  ///< a valid file

  /// Reads the file, and returns what the product would write for it.
  std::string (*rewrite)(const std::filesystem::path& file);
};

inline const std::array<FuzzedParser, 4> kFuzzedParsers = {
    {{"csv", "sep=;\r\nname;x\r\n\"a;\"\"b\"\"\n\";1,5\r\n'=1+1;-2e3\r\n",
      [](const std::filesystem::path& file) {
        // Under our own header, since the reader finds the encoding and the separator there.
        const harness::Table table = harness::read_csv(file);
        harness::Row header;
        while (header.size() < table.columns().size()) {
          header.emplace_back(header.size());
        }
        std::string text = to_csv(header);
        for (const harness::Row& row : table.rows()) {
          text += to_csv(row);
        }
        return text;
      }},
     {"config", "# all\nN = 8, 12 ; rows\np = 3e0\ncharts = \"cayley qr\"\n[blend]\ntheta = 0.5\n",
      [](const std::filesystem::path& file) {
        harness::Config config(all_keys(experiments::find_experiment("hermite-qr")));
        config.apply(harness::read_ini(file));
        return to_ini(config);
      }},
     {"sweep",
      "experiment = hermite-qr\np = 2..3\nn = 2*p, (p+1)*3\ninterval = log(0.5, 2, 2)\n"
      "charts = [qr cayley], polar\nblend.theta = linear(0, 1, 2)\n",
      [](const std::filesystem::path& file) { return sweep::read_grid(file).to_ini(); }},
     {"manifest",
      R"({"format_version": 1, "experiment": "x", "files": ["a.csv"], "inputs": {"k": {"f": "0"}}})",
      [](const std::filesystem::path& file) {
        return to_json(harness::read_manifest(file.parent_path()));
      }}}};

/// Whether the bytes were accepted. Any exception is a bug.
inline bool exercise(const FuzzedParser& parser, const std::string& bytes) {
  static const harness::TemporaryFolder scratch;
  const auto rewritten = [&](const std::string& text) {
    const std::filesystem::path file = scratch.path() / harness::kManifestFile;
    std::filesystem::remove(file);  // Overwriting makes some file systems wait for the disk.
    std::ofstream(file, std::ios::binary) << text;
    return parser.rewrite(file);
  };
  std::string written;
  try {
    written = rewritten(bytes);
  } catch (const harness::UsageError&) {
    return false;
  }
  if (const std::string again = rewritten(written); again != written) {
    throw std::logic_error("written as\n" + written + "\nand read back as\n" + again);
  }
  return true;
}

}  // namespace stiefel::testing
