"""Runs the code blocks of one page of the manual, in order, in a copy of the checkout.

The page is the first argument. A block with `file=NAME` is saved there; any other is run as its
language says, and a block of `text` must be part of what the commands before it printed. Blocks of ./run_all.sh commands are left to run_all_test.py.
"""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from toolchain import BUILD, CMAKE_ENVIRONMENT, COMPILER

SOURCE = Path(os.environ["STIEFEL_SOURCE_DIR"])
PAGE = SOURCE / sys.argv.pop(1)
SHIPPED = "CMakeLists.txt lib configs plots .cmake-presets.json"


def blocks(page):
    """(language, file or '', text) of each fenced block."""
    pattern = r"^```(\w*)(?: file=(\S+))?\n(.*?)^```$"
    return re.findall(pattern, page.read_text(), re.MULTILINE | re.DOTALL)


class Samples(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())) / "checkout"
        self.folder.mkdir()
        self.call("cp", "-R", *(SOURCE / name for name in SHIPPED.split()), ".")
        self.call("git", "init", "--initial-branch=main")
        self.call("git", "add", ".")
        self.call("git", "-c", "user.name=a", "-c", "user.email=a@b", "commit", "-m", "all")
        (self.folder / "build").symlink_to(BUILD)

    def call(self, *command, folder=".", stdin=None):
        result = subprocess.run(
            command,
            cwd=self.folder / folder,
            env=os.environ | CMAKE_ENVIRONMENT,
            input=stdin,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(result.returncode, 0, f"{command}\n{result.stdout}\n{result.stderr}")
        return result.stdout

    def save(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def run_sh(self, text):
        if not text.startswith("./run_all.sh"):
            output = self.call("bash", "-e", "-o", "pipefail", "-c", text)
            self.printed = output
            if "build/app" in text:
                program = (self.folder / "app/main.cpp").read_text()
                self.assert_prints_its_comments(program, output.splitlines()[-2:])

    def run_text(self, text):
        self.assertIn(text, self.printed)

    def run_console(self, text):
        """The same, where the last digits depend on the machine: numbers may differ by 1%."""
        words, number = text.split(), r"[\d.]+"
        pattern = (f"({number})" if re.fullmatch(number, w) else re.escape(w) for w in words)
        found = re.search(r"\s+".join(pattern), self.printed)
        self.assertTrue(found, self.printed)
        for seen, shown in zip(found.groups(), (w for w in words if re.fullmatch(number, w))):
            self.assertAlmostEqual(float(seen), float(shown), delta=0.01 * float(shown))

    def run_cpp(self, text):
        self.save("sample.cpp", text)
        eigen = self.call("pkg-config", "--cflags", "eigen3").split()
        self.call(
            *COMPILER,
            *("-std=c++20", "-DEIGEN_MAX_ALIGN_BYTES=64", "-Ilib/include", *eigen, "sample.cpp"),
            *(f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lstiefel", "-o", "sample"),
        )
        self.assert_prints_its_comments(text, self.call("./sample").splitlines())

    def assert_prints_its_comments(self, program, lines):
        """A line that prints, and ends in a comment, prints what the comment starts with."""
        expected = re.findall(r"(?:cout|printf).*;\s+// ([^:\n]+)", program)
        self.assertEqual(lines, expected)

    def run_python(self, text):
        if "import stiefel" in text:
            expected = re.findall(r"print\(.*  # (.*)", text)
            output = self.call(sys.executable, "-W", "error", "-", stdin=text)
            self.assertEqual(output.splitlines(), expected)
            return
        stored = SOURCE / "results/reference/conditioning"
        output = self.call(sys.executable, "-", folder=stored, stdin=text)
        self.assertAlmostEqual(float(output), 3 / 8**0.5, 5)

    def run_ini(self, text):
        self.save("sample.ini", text)
        self.call("stiefel-hermite-qr", "--config", "sample.ini", "--steps", "1", "--out", "ini")

    def run_csv(self, text):
        self.save("pod/sample.csv", text)
        self.call(
            "stiefel-interpolate", "--samples", "pod/sample.csv", "--at", "0.3", "--out", "csv"
        )

    def check_new_chart(self):
        """The library's tests, built with the one file and the one line, cover the new chart."""
        self.call("cp", "-R", SOURCE / "tests", ".")
        options = [
            "-DSTIEFEL_BUILD_HARNESS=OFF",
            "-DCMAKE_UNITY_BUILD=ON",
            "-DCMAKE_UNITY_BUILD_BATCH_SIZE=64",
            "-DCMAKE_BUILD_TYPE=None",
        ]
        self.call("cmake", "-B", "extended", *options)
        self.call("cmake", "--build", "extended", "--parallel", "2", "-t", "test_lib_retractions")
        output = self.call("extended/tests/test_lib_retractions", "--gtest_filter=*split_cayley")
        self.assertRegex(output, r"PASSED  \] [1-9]")

    def test_every_block_runs(self):
        found = blocks(PAGE)
        self.assertEqual(2 * len(found), PAGE.read_text().count("```"))
        for language, file, text in found:
            if file:
                self.save(file, text)
            else:
                getattr(self, f"run_{language}")(text)
        if any(file.startswith("lib/src/retractions") for _, file, _ in found):
            self.check_new_chart()


if __name__ == "__main__":
    unittest.main()
