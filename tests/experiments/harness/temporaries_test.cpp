#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <fstream>

#include "harness/errors.hpp"
#include "harness/files.hpp"

namespace stiefel::harness {
namespace {

class Temporaries : public ::testing::Test {
 protected:
  void age(const std::filesystem::path& file, int hours) const {
    last_write_time(folder / file,
                    std::filesystem::file_time_type::clock::now() - std::chrono::hours(hours));
  }

  void leave(const std::string& name, int hours) const {
    std::ofstream(folder / name).flush();
    age(name, hours);
  }

  std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      found.push_back(entry.path().filename());
    }
    return found;
  }

  TemporaryFolder scratch;
  std::filesystem::path folder = scratch.path();
};

TEST_F(Temporaries, OfAKilledProgramGoWithTheNextWrite) {
  const pid_t child = fork();
  if (child == 0) {
    StagedFiles files;
    files.add(folder / "result", "");
    raise(SIGKILL);
  }
  waitpid(child, nullptr, 0);
  ASSERT_EQ(names().size(), 1);
  write_file(folder / "result", "whole");
  EXPECT_THAT(names(), ::testing::ElementsAre("result"));
}

TEST_F(Temporaries, OfALiveProgramStayHoweverOld) {
  StagedFiles files;
  files.add(folder / "result", "");
  age(names().at(0), 1000);
  clear_stale_temporaries(folder);
  EXPECT_EQ(names().size(), 1);
}

TEST_F(Temporaries, OfAnotherMachineStayUntilItHasBeenSilentForADay) {
  // No process here has a number this high.
  leave(".stiefel-00000000000000aa-99999999-0.tmp", 25);
  leave(".stiefel-00000000000000aa-99999999-1.tmp", 23);
  leave(".stiefel-00000000000000bb-99999999-0.tmp", 25);
  leave(".stiefel-99999998-0.tmp", 25);
  leave(".stiefel-99999999-0.tmp", 1);
  leave(".stiefel-notes.tmp", 25);
  clear_stale_temporaries(folder);
  EXPECT_THAT(names(),
              ::testing::UnorderedElementsAre(".stiefel-00000000000000aa-99999999-0.tmp",
                                              ".stiefel-00000000000000aa-99999999-1.tmp",
                                              ".stiefel-99999999-0.tmp", ".stiefel-notes.tmp"));
}

TEST_F(Temporaries, ThatWereRemovedGiveAnErrorAndNoHalfFile) {
  StagedFiles files;
  files.add(folder / "result", "first half");
  remove(folder / names().at(0));
  EXPECT_THROW(files.add(folder / "result", "second half"), UsageError);
  EXPECT_THROW(files.commit(), UsageError);
  EXPECT_THAT(names(), ::testing::IsEmpty());
}

}  // namespace
}  // namespace stiefel::harness
