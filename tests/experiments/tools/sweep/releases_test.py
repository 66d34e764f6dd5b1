"""The run folders and sweeps that each release stored still open, report, compare and grow."""

import json
import shutil
import unittest
from pathlib import Path

from programs import ProgramTest, rows_of

RUNS = sorted((Path(__file__).resolve().parents[3] / "stored-data").glob("*/runs/*"))


class Releases(ProgramTest):
    def test_today_s_programs_report_on_them_and_give_their_results(self):
        self.assertGreaterEqual(len(RUNS), 7)
        for number, stored in enumerate(RUNS):
            with self.subTest(stored):
                name = json.loads((stored / "manifest.json").read_text())["experiment"]
                new = f"new-{number}"
                self.run_program(f"stiefel-{name}", "--config", stored / "config.ini", "--out", new)
                self.run_program("stiefel-compare", stored, new)
                self.run_program("stiefel-report", shutil.copytree(stored, f"old-{number}"))

    def test_their_sweeps_grow_and_keep_the_earlier_results_apart(self):
        sweeps = [stored for stored in RUNS if stored.name == "sweep"]
        self.assertGreaterEqual(len(sweeps), 2)
        for stored in sweeps:
            folder = Path(shutil.copytree(stored, stored.parts[-3]))
            command = ["stiefel-sweep", "--config", folder / "config.ini", "--out", folder, "--set"]
            self.assert_refused([*command, "seed=1, 2"], "not lose any")
            self.run_program(*command, "seed=0..2")
            seeds = {row["seed"] for row in rows_of(folder / "hermite_qr.csv")}
            self.assertEqual(seeds, {"0", "1", "2"})
            version = json.loads((stored / "manifest.json").read_text())["version"]
            for file in stored.rglob("*.*"):
                kept = folder / f"release-{version}" / file.relative_to(stored)
                self.assertEqual(kept.read_bytes(), file.read_bytes())
            self.run_program("stiefel-compare", folder / f"release-{version}", folder)


if __name__ == "__main__":
    unittest.main()
