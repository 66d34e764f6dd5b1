"""./run_all.sh compare and history, with real git, and scripts in place of CMake and the programs."""

import os
import shutil
import subprocess
import unittest
from pathlib import Path

from programs import ProgramTest

SOURCE = Path(os.environ["STIEFEL_SOURCE_DIR"])
LOGGER = '#!/bin/sh\nprintf "%s|" "${0##*/}" "$@" >>"$LOG"\necho >>"$LOG"\n'
REPRODUCES = '[ "$1" = --help ] && echo "$HELP" && exit\n'
REPRODUCES += 'mkdir "$2/accuracy" && touch "$2/accuracy/config.ini" "$2/report.html"\n'


class Scripts(ProgramTest):
    def setUp(self):
        super().setUp()
        self.root = Path.cwd() / "checkout"
        self.aside = self.root / "build/compare"
        for folder in ("experiments/scripts", "experiments/tools/timer"):
            shutil.copytree(SOURCE / folder, self.root / folder)
        shutil.copy(SOURCE / "run_all.sh", self.root)
        for name in ("cmake", "apt-get"):
            self.fake(Path("bin", name))
        self.fake(Path("bin/sudo"), 'exec "$@"')
        self.fake(Path("bin/dpkg-query"), "echo installed")
        for name in ("micromamba", "mamba", "conda"):
            self.fake(Path("bin", name), "exit 1")
        self.fake(self.aside / "revision/build/bin/stiefel-reproduce", REPRODUCES)
        self.program("reproduce", REPRODUCES)
        for name in ("accuracy", "compare", "history"):
            self.program(name)
        (self.root / "file").write_text("committed")
        for command in (["init"], ["add", "file"], ["commit", "-m", "first"]):
            self.git(*command)
        (self.root / "file").write_text("edited")

    def git(self, *words):
        self.run_program(
            "git", "-C", self.root, "-c", "user.name=a", "-c", "user.email=a@b", *words
        )

    @staticmethod
    def fake(file, script=""):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(LOGGER + script)
        file.chmod(0o755)

    def program(self, name, script=""):
        self.fake(self.root / f"build/bin/stiefel-{name}", script)

    def call(self, code, *arguments, script="run_all.sh"):
        log = Path("log").absolute()
        log.write_text("")
        path = f"{Path('bin').absolute()}:{os.environ['PATH']}"
        result = subprocess.run(
            [self.root / script, *arguments],
            env={"PATH": path, "LOG": str(log)},
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(result.returncode, code, result.stderr)
        return log.read_text()

    def test_a_revision_is_built_aside_and_both_run_its_configs(self):
        log = self.call(0, "compare", "HEAD", "--quick")
        aside = self.aside
        self.assertEqual((aside / "revision/file").read_text(), "committed")
        self.assertEqual((self.root / "file").read_text(), "edited")
        self.assertIn(f"stiefel-reproduce|--out|{aside}/old|--quick|", log)
        self.assertIn(f"|--out|{aside}/new|--configs|{aside}/old|--only|accuracy|", log)
        self.assertIn(f"stiefel-compare|{aside}/old|{aside}/new|", log)
        self.assertIn(f"|{self.root}/results/reference|", self.call(0, "compare"))

    def test_a_partial_clone_downloads_the_files_of_the_revision(self):
        self.git("commit", "-am", "second")
        self.git("config", "uploadpack.allowFilter", "true")
        origin = (self.root / ".git").rename("origin.git").absolute()
        self.run_program("git", "clone", "--filter=blob:none", "-n", origin.as_uri(), "clone")
        Path("clone/.git").rename(self.root / ".git")
        self.call(0, "compare", "HEAD~1")
        self.assertEqual((self.aside / "revision/file").read_text(), "committed")

    def test_only_the_comparison_can_say_worse(self):
        self.program("reproduce", REPRODUCES + "exit 1")  # a violated claim
        for given, expected in {0: 0, 1: 1, 2: 125, 127: 125, 139: 125}.items():
            self.program("compare", f"exit {given}")
            self.call(expected, "compare", "HEAD")
            self.call(expected, "compare", "HEAD", "--speed")

    def test_whatever_else_fails_is_cannot_tell(self):
        self.program("compare", "exit 1")
        self.call(125, "compare", "no-such-commit")
        self.fake(Path("bin/apt-get"), "exit 100")
        for name in ("dpkg-query", "cmake"):
            self.fake(Path("bin/dpkg-query"), "echo installed")
            self.fake(Path("bin", name), "exit 1")
            for arguments in ([], ["HEAD"], ["HEAD", "--speed"]):
                self.call(125, "compare", *arguments)

    def test_a_reproduction_that_fails_is_worse_only_if_the_experiments_are(self):
        self.program("reproduce", "exit 1")
        self.assertIn("stiefel-accuracy|--config|", self.call(125, "compare", "HEAD"))
        self.program("compare", "exit 1")
        for script, expected in {
            "exit 1": 1,
            "exit 2": 125,
            "echo out of memory; exit 1": 125,
        }.items():
            self.program("accuracy", script)
            self.call(expected, "compare", "HEAD")

    def test_bad_usage_does_nothing_and_misleads_no_bisection(self):
        mistakes = ["--speed", "HEAD HEAD", "HEAD --config absent.ini", "HEAD --fast"]
        for words in mistakes:
            self.assertEqual(self.call(2, "compare", *words.split()), "")
        self.git("bisect", "start")
        self.call(125, "compare", "HEAD", "--config", "absent.ini")

    def test_only_runs_the_named_experiments_but_all_for_a_map(self):
        (self.root / "configs").mkdir()
        (self.root / "configs/accuracy.ini").touch()
        log = self.call(0, "compare", "--only", "accuracy")
        self.assertRegex(log, r"stiefel-reproduce.*\|--only\|accuracy\|\n")
        self.assertRegex(log, r"stiefel-compare.*\|--only\|accuracy\|\n")
        log = self.call(0, "compare", "HEAD", "--only", "accuracy", "cayley", "--quick")
        self.assertIn(f"stiefel-reproduce|--out|{self.aside}/old|--quick|\n", log)
        self.assertRegex(log, r"stiefel-compare.*\|--only\|accuracy\|cayley\|\n")

    def test_a_relative_revision_stays_put_during_a_bisection(self):
        for number in range(8):
            (self.root / "file").write_text(str(number))
            self.git("commit", "-am", "more")
        self.git("bisect", "start", "HEAD", "HEAD~7")
        for _ in range(2):
            self.call(0, "compare", "HEAD~7", "--quick")
            self.assertEqual((self.aside / "revision/file").read_text(), "0")
            self.git("bisect", "good")

    def test_speed_builds_both_libraries_alike(self):
        log = self.call(0, "compare", "--speed", "HEAD")
        old, new = (line.split("|")[5:] for line in log.splitlines() if "HARNESS=OFF" in line)
        self.assertEqual(old, new)
        self.assertIn(f"|{self.aside}/speed/old/build/timer|{self.aside}/speed/new/timer|", log)

    def test_the_builder_tells_a_broken_commit_from_its_own_failure(self):
        log = self.call(0, "history", "A..B", "--samples", "3")
        self.assertIn(f"stiefel-history|A..B|--samples|3|--out|{self.root}/build/history|", log)
        builder = log.split("--builder|")[1].split("|")[0]
        self.assertIn("|--target|it|", self.call(0, "HEAD", "work", "it", script=builder))
        self.call(2, "no-such-commit", "work", "it", script=builder)
        self.fake(Path("bin/cmake"), "exit 2")
        self.call(1, "HEAD", "work", "it", script=builder)


if __name__ == "__main__":
    unittest.main()
