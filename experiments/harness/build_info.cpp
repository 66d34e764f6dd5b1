#include "harness/build_info.hpp"

#include <fmt/format.h>
#include <link.h>

#include <filesystem>
#include <fstream>
#include <functional>
#include <set>
#include <span>

#include "harness/resources.hpp"
#include "harness/text.hpp"
#include "stiefel/linalg/products.hpp"

// Null unless the BLAS is OpenBLAS.
extern "C" [[gnu::weak]] char* openblas_get_config();

namespace stiefel::harness {
namespace {

std::string built_commit() {
  std::string commit = "unknown";
  std::ifstream(shipped_folder() / "commit") >> commit;
  return commit;
}

std::string cpu_model() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) {
      return std::string(trim(std::string_view(line).substr(line.find(':') + 1)));
    }
  }
  return "unknown";
}

int note_library(dl_phdr_info* library, std::size_t /*size*/, void* lines) {
  const std::string name = std::filesystem::path(library->dlpi_name).filename().string();
  if (name.starts_with("libstiefel")) {
    std::string notes;
    for (const ElfW(Phdr) & segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
      if (segment.p_type == PT_NOTE) {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers.
        const auto* start = reinterpret_cast<const char*>(library->dlpi_addr + segment.p_vaddr);
        notes.append(start, segment.p_memsz);
      }
    }
    static_cast<std::set<std::string>*>(lines)->insert(
        fmt::format("{} {:016x}\n", name, std::hash<std::string>()(notes)));
  }
  return 0;
}

}  // namespace

const BuildInfo& build_info() {
  static const BuildInfo info{
      STIEFEL_VERSION,
      built_commit(),
      STIEFEL_COMPILER,
      openblas_get_config != nullptr ? openblas_get_config() : "not OpenBLAS",
      std::string(product_kernel()),
      cpu_model()};
  return info;
}

std::string code_id() {
  std::set<std::string> lines;
  dl_iterate_phdr(note_library, &lines);
  return join({lines.begin(), lines.end()}, "");
}

}  // namespace stiefel::harness
