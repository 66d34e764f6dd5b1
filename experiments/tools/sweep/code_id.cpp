#include "tools/sweep/code_id.hpp"

#include <fmt/format.h>
#include <link.h>

#include <filesystem>
#include <functional>
#include <set>
#include <span>

#include "harness/text.hpp"

namespace stiefel::sweep {
namespace {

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

std::string code_id() {
  std::set<std::string> lines;
  dl_iterate_phdr(note_library, &lines);
  return harness::join({lines.begin(), lines.end()}, "");
}

}  // namespace stiefel::sweep
