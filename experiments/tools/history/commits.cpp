#include "tools/history/commits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "harness/errors.hpp"
#include "harness/process.hpp"
#include "harness/text.hpp"

namespace stiefel::history {
namespace {

// What git prints. If it fails, throws UsageError with the `complaint` and git's own.
std::string ask_git(const std::filesystem::path& repository, std::vector<std::string> words,
                    const std::string& complaint) {
  words.insert(words.begin(), {"git", "-C", repository.string()});
  const harness::ProcessResult result = harness::run_process(words);
  if (result.exit_code != 0) {
    const std::string reason(harness::trim(result.err));
    throw harness::UsageError(reason.empty() ? complaint : complaint + ": " + reason);
  }
  return std::string(harness::trim(result.out));
}

}  // namespace

Range read_range(const std::filesystem::path& repository, const std::string& text) {
  const std::size_t dots = text.find("..");
  if (dots == std::string::npos || dots == 0 || text.find("...") != std::string::npos) {
    throw harness::UsageError("'" + text + "' is no range; write A..B, such as HEAD~20..HEAD");
  }
  const auto resolve = [&](const std::string& name) {
    return ask_git(repository,
                   {"rev-parse", "--verify", "--quiet", "--end-of-options", name + "^{commit}"},
                   fmt::format("'{}' is not a commit of '{}'", name, repository.string()));
  };
  const std::string first = resolve(text.substr(0, dots));
  const std::string last = resolve(dots + 2 == text.size() ? "HEAD" : text.substr(dots + 2));
  if (first == last) {
    throw harness::UsageError("'" + text + "' starts and ends at the same commit");
  }
  ask_git(repository, {"merge-base", "--is-ancestor", first, last},
          "in '" + text + "', the first commit is no ancestor of the second");

  const auto list = [&](const std::string& option, const std::string& commits) {
    return ask_git(repository,
                   {"log", "--first-parent", "--no-show-signature", "--format=%H %cs %s", option,
                    commits, "--"},
                   "cannot list the commits");
  };
  Range range;
  const std::string lines = list("-1", first) + '\n' + list("--reverse", first + ".." + last);
  for (const std::string& line : harness::split(lines, "\n")) {
    const std::vector<std::string> words = harness::split(line, " ");
    const std::size_t used = words.at(0).size() + 1 + words.at(1).size();
    range.commits.push_back({words[0], words[1], std::string(harness::trim(line.substr(used)))});
  }
  // Counted back from the end, since the first commit may lie on a branch that was merged.
  const std::size_t total = std::stoul(ask_git(
      repository, {"rev-list", "--first-parent", "--count", last}, "cannot count the commits"));
  range.depth = total - std::min(total, range.commits.size());
  return range;
}

std::vector<std::size_t> even_sample(std::size_t count, std::size_t depth, std::size_t most) {
  for (std::size_t stride = 1;; stride *= 2) {
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < count; ++place) {
      if (place == 0 || place + 1 == count || (depth + place) % stride == 0) {
        places.push_back(place);
      }
    }
    if (places.size() <= most) {
      return places;
    }
  }
}

}  // namespace stiefel::history
