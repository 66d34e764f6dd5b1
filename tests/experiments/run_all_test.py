"""What run_all.sh asks of apt and CMake, which are replaced by scripts that log their arguments."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

UTILITIES = "bash cat dirname env id mkdir nproc printf readlink rm sed true xargs"
LOGGER = '#!/bin/sh\nprintf "%s|" "${0##*/}" "$@" >>"$LOG"\necho >>"$LOG"\n'


class RunAll(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.root = self.scratch / "a checkout's path"
        self.path = self.scratch / "bin"
        self.path.mkdir()
        for name in UTILITIES.split():
            (self.path / name).symlink_to(shutil.which(name))
        for name in ("apt-get", "cmake", "ctest", "doxygen", "ninja"):
            self.fake(self.path / name)
        self.fake(self.path / "sudo", '#!/bin/sh\nexec "$@"\n')
        self.fake(
            self.path / "dpkg-query",
            '#!/bin/sh\ncase " $ABSENT " in *" $3 "*) exit 1 ;; esac\necho installed\n',
        )
        self.fake(self.root / "build/bin/stiefel-reproduce", LOGGER + "exit 1\n")
        self.fake(self.root / "build/bin/stiefel-bench")
        source = Path(os.environ["STIEFEL_SOURCE_DIR"])
        shutil.copy(source / "run_all.sh", self.root)
        shutil.copytree(source / "experiments/scripts", self.root / "experiments/scripts")
        (self.root / "configs").mkdir()
        shutil.copy(source / "configs/environment.yml", self.root / "configs")
        self.user = None

    @staticmethod
    def fake(file, script=LOGGER):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)  # It may be a link to the real program.
        file.write_text(script)
        file.chmod(0o755)

    def run_all(self, *arguments, **variables):
        log = self.scratch / "log"
        log.write_text("")
        log.chmod(0o666)
        result = subprocess.run(
            [self.root / "run_all.sh", *arguments],
            cwd=self.scratch,
            env={"PATH": str(self.path), "LOG": str(log), "HOME": str(self.scratch), **variables},
            user=self.user,
            capture_output=True,
            text=True,
            check=False,
        )
        return result, log.read_text()

    def test_the_default_builds_no_tests_and_passes_on_the_exit_code(self):
        result, log = self.run_all(ABSENT="libgtest-dev python3-dev python3-numpy")
        self.assertEqual(result.returncode, 1)
        self.assertNotIn("apt-get", log)
        self.assertIn(f"cmake|-S|{self.root}|-B|{self.root}/build|", log)
        self.assertIn("|-DSTIEFEL_BUILD_TESTS=OFF|", log)
        self.assertIn(f"stiefel-reproduce|--out|{self.root}/results/latest|\n", log)

    def test_only_what_is_missing_is_installed(self):
        result, log = self.run_all("build", ABSENT="libfmt-dev cmake libgtest-dev")
        self.assertEqual(result.returncode, 0)
        self.assertIn("apt-get|install|--yes|--no-install-recommends|libfmt-dev|\n", log)

    def test_it_waits_while_another_apt_holds_a_lock(self):
        self.fake(self.path / "sleep")
        # The first two tries of each command find the lock taken.
        script = """echo >>"$LOG.$1"; [ "$(cat "$LOG.$1"; echo x)" = "$(printf '\\n\\n\\nx')" ] && exit
            echo "E: Could not get lock /var/lib/dpkg/lock-frontend" >&2; exit 100"""
        self.fake(self.path / "apt-get", LOGGER + script)
        result, log = self.run_all("build", ABSENT="libfmt-dev")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("waiting", result.stderr)
        self.assertEqual((log.count("apt-get|update"), log.count("apt-get|install")), (3, 3))

    def test_a_failed_install_lists_the_packages(self):
        self.fake(self.path / "apt-get", LOGGER + "exit 100\n")
        result, log = self.run_all("test", ABSENT="libgtest-dev")
        self.assertEqual(result.returncode, 1)
        self.assertIn("--no-install-recommends libgtest-dev", result.stderr)
        self.assertNotIn("cmake", log)
        for arguments in (["compare"], ["compare", "HEAD"]):
            self.assertEqual(self.run_all(*arguments, ABSENT="libfmt-dev")[0].returncode, 125)

    def test_without_apt_it_lists_the_packages_and_tries_to_build(self):
        (self.path / "apt-get").unlink()
        result, log = self.run_all("build", ABSENT="python3-h5py")
        self.assertIn("python3-h5py", result.stderr)
        self.assertIn("cmake|--build|", log)

    def test_arguments_arrive_whole(self):
        _, log = self.run_all("bench", "--filter=a b", STIEFEL_CMAKE_ARGS="-DA='x y' -DB=$z")
        self.assertIn("|-DA=x y|-DB=$z|\n", log)
        self.assertIn("stiefel-bench|--filter=a b|\n", log)

    def offer_conda(self, name="micromamba"):
        script = 'while [ "$1" != --prefix ]; do shift; done\nmkdir -p "$2/conda-meta"\n'
        self.fake(self.path / name, LOGGER + script)
        return self.scratch / ".cache/stiefel/conda"  # since the checkout's path has a space

    def test_without_apt_conda_provides_the_packages_once(self):
        (self.path / "apt-get").unlink()
        prefix = self.offer_conda()
        file = self.root / "configs/environment.yml"
        result, log = self.run_all("build", ABSENT="libfmt-dev")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn(f"micromamba|create|--yes|--quiet|--prefix|{prefix}|--file|{file}|", log)
        self.assertIn(f"|-DCMAKE_PREFIX_PATH={prefix}|", log)

        _, log = self.run_all("test")
        self.assertNotIn("micromamba", log)
        self.assertIn("|-DSTIEFEL_SKIP_UNAVAILABLE_TESTS=ON|", log)
        file.write_text(file.read_text() + "  - more\n")
        self.assertIn("micromamba|install|", self.run_all("build")[1])

    def test_a_user_who_may_not_use_sudo_gets_conda(self):
        self.fake(self.path / "sudo", "#!/bin/sh\nexit 1\n")
        self.fake(self.path / "id", "#!/bin/sh\necho users\n")
        prefix = self.offer_conda("conda")
        self.user = "nobody" if os.geteuid() == 0 else None
        subprocess.run(["chmod", "-R", "a+rwX", self.scratch], check=True)
        result, log = self.run_all("build", ABSENT="libfmt-dev")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn(f"conda|env|update|--quiet|--prefix|{prefix}|", log)
        self.assertNotIn("apt-get", log)

    def test_apt_comes_before_conda_unless_the_user_chooses(self):
        self.offer_conda()
        _, log = self.run_all("build", ABSENT="libfmt-dev")
        self.assertIn("apt-get|install", log)
        self.assertNotIn("micromamba", log)

        cache = self.root / "build/CMakeCache.txt"
        cache.write_text(f"CMAKE_HOME_DIRECTORY:INTERNAL={self.root}\n")
        self.run_all("build")
        self.assertTrue(cache.exists())
        _, log = self.run_all("build", STIEFEL_PACKAGES="conda", STIEFEL_CONDA_PREFIX="own")
        self.assertIn(f"|--prefix|{self.scratch}/own|", log)
        self.assertFalse(cache.exists())
        self.assertNotIn("PREFIX_PATH", self.run_all("build", STIEFEL_PACKAGES="system")[1])
        self.assertEqual(self.run_all("build", STIEFEL_PACKAGES="pip")[0].returncode, 2)

    def test_a_failed_conda_install_builds_nothing(self):
        self.fake(self.path / "micromamba", LOGGER + "exit 1\n")
        for command, code in (("build", 1), ("test", 1), ("compare", 125)):
            result, log = self.run_all(command, STIEFEL_PACKAGES="conda")
            self.assertEqual(result.returncode, code)
            self.assertIn("could not install", result.stderr)
            self.assertNotIn("cmake", log)

    def test_the_librarys_tests_need_no_octave_browser_or_snakemake(self):
        _, log = self.run_all("test-library", "-R", "Log", ABSENT="octave chromium snakemake")
        self.assertNotIn("apt-get", log)
        self.assertIn("|--target|stiefel_library_tests|\n", log)
        self.assertIn("|--label-regex|^lib$|-R|Log|\n", log)

    def test_the_commands_of_the_manual_reach_their_programs(self):
        for name in ("cp", "cut", "du", "mkdir"):
            self.fake(self.path / name)
        self.fake(self.path / "cpack")
        self.fake(self.path / "git", LOGGER + "exit 1\n")
        source = Path(os.environ["STIEFEL_SOURCE_DIR"])
        manual = "".join(
            page.read_text() for page in [source / "README.md", *source.glob("docs/*.md")]
        )
        commands = set(re.findall(r"\./run_all\.sh((?: [\w=./-]+)*)", manual))
        self.assertLessEqual({"", " test", " bench", " package", " compare"}, commands)
        for command in commands - {" wheel"}:  # It needs pip, and .ci/wheel runs it.
            result, log = self.run_all(*command.split())
            self.assertNotEqual(result.returncode, 2, f"{command}: {result.stderr}")
            self.assertRegex(log, r"cmake\|--build|git\||doxygen\|", command)

    def test_bad_usage_does_nothing(self):
        for arguments in (["biuld"], ["build", "more"], ["compare", "--quick"]):
            result, log = self.run_all(*arguments)
            self.assertEqual((result.returncode, log), (2, ""))


if __name__ == "__main__":
    unittest.main()
