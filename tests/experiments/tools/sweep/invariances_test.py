"""Over every experiment: growth, order and accidents change no row of a sweep, and no verdict."""

import os
import re
import shutil
import unittest
from pathlib import Path

from programs import ProgramTest, rows_of

QUICK = Path(os.environ["STIEFEL_SOURCE_DIR"]) / "configs/quick"

# Each experiment takes those of these that it knows.
SMALL = {
    "n": "6",
    "p": "2",
    "steps": "2",
    "points": "2",
    "samples": "1",
    "starts": "0",
    "small": "2",
    "instances": "2",
    "counts": "4",
    "designs": "none",
    "beta": "0.5",
    "curves": "2",
    "arcs": "1",
    "charts": "[polar-light cayley]",
}
EXCEPTIONS = {"interpolation-study": {"samples": None, "curves": "qr"}}


def rows_by_value(folder):
    """The rows of every merged table, without the runs' numbers."""
    return {
        (file.name, *sorted(item for item in row.items() if item[0] != "run"))
        for file in Path(folder).glob("*.csv")
        if file.name != "sweep_summary.csv"
        for row in rows_of(file)
    }


def contents(folder):
    files = (f for f in Path(folder).rglob("*") if f.is_file() and f.name != "manifest.json")
    return {f.relative_to(folder): f.read_bytes() for f in files}


class Invariances(ProgramTest):
    def sweep(self, out, settings):
        lines = [f"{key}={value}" for key, value in settings.items() if value]
        return self.run_program("stiefel-sweep", "--out", out, "--set", *lines).stdout

    def check(self, name):
        usage = self.run_program(f"stiefel-{name}", "--help").stdout
        known = set(re.findall(r"^\s+--([\w-]+)", usage, re.MULTILINE))
        settings = {key: value for key, value in SMALL.items() if key in known}
        settings |= EXCEPTIONS.get(name, {}) | {"experiment": name, "seed": "3, 1"}
        self.sweep("first", settings)

        shutil.copytree("first", "grown")
        settings["seed"] = "1..3"
        self.assertIn("1 runs computed, 2 already", self.sweep("grown", settings))
        self.assertLess(rows_by_value("first"), rows_by_value("grown"))
        self.run_program("stiefel-compare", "first", "grown")

        # One file of a run is cut short or emptied, and so is one merged file.
        shutil.copytree("grown", "hit")
        run = Path(self.random.choice(sorted(Path("hit/runs").iterdir())))
        for folder in (run, Path("hit")):
            file = self.random.choice(sorted(folder.glob("*.csv")))
            os.truncate(file, self.random.randint(file.stat().st_size))
        self.assertIn("1 runs computed, 2 already", self.sweep("hit", settings))
        self.assertEqual(contents("hit"), contents("grown"))

        if "charts" in settings:
            swapped = settings | {"charts": "[cayley polar-light]"}
            self.assertIn("0 runs computed", self.sweep("hit", swapped))
            self.sweep("swapped", swapped | {"seed": "3, 1"})
            self.assertEqual(rows_by_value("swapped"), rows_by_value("first"))
            self.sweep("hit", settings | {"charts": "[qr cayley polar-light]"})
            self.assertIn("0 improved", self.run_program("stiefel-compare", "first", "hit").stdout)

    def test_every_experiment(self):
        names = sorted(file.stem for file in QUICK.glob("*.ini"))
        self.assertGreaterEqual(len(names), 9)
        for name in names:
            with self.subTest(name):
                try:
                    self.check(name)
                finally:
                    for folder in ("first", "grown", "hit", "swapped"):
                        shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    unittest.main()
