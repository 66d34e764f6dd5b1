"""A fall and a rise are planted in every numeric column of the reference, and each is judged."""

import csv
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas as pd

REFERENCE = Path(os.environ["STIEFEL_SOURCE_DIR"]) / "results/reference"

# Every column that is not named here must stay, in both directions.
MAY_FALL = {
    # Rounding errors, and counts of refusals.
    "accuracy": "error worst failures",
    # Log searches for itself.
    "log_success": "failed longer uncertified",
    "log_flips": "failed longer",
    "study_methods": "estimate_miss",
    "study_charts": "estimate_miss",
    "study_designs": "largest_silent_ratio",
    # A result that was undefined may come to exist.
    "ensemble_anchor_bands": "undefined",
    "ensemble_anchors": "undefined",
    "ensemble_bands": "undefined",
    "ensemble_methods": "undefined",
    "families": "undefined",
    "interpolators": "undefined",
    # A solver may do better.
    "optimisation": "iterations retractions gap drift",
}
MAY_RISE = {"log_success": "shorter success_rate", "claims": "samples"}
# The cost of a search, and where one of its climbs ends, depend on the machine.
FREE = {
    "search": "value bound ratio iterations",
    "breakdown_search": "radius",
    "conjugate_points": "conjugate_length half_loop beyond_rank_2",
    "log_success": "median_iterations",
    "log_endpoints": "iterations",
    "optimisation": "cost gradient_norm",
    "study_methods": "error_estimate",
    "study_charts": "error_estimate",
    "study_designs": "error_estimate low_estimates silent_low_estimates",
    "study_points": "error error_estimate warned",
    # A result that joins this list fails in the table that has lost it.
    "ensemble_undefined": "n p curve_seed",
}
# A bound may move towards what it bounds. The planted changes are far too large for that.
BOUNDS = {"bound", "sharp_bound"}


class Columns(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.expected = {}

    def write_run(self, folder, file, row):
        """A run whose only table has only that row."""
        folder.mkdir(parents=True)
        manifest = json.loads((file.parent / "manifest.json").read_text())
        (folder / "manifest.json").write_text(json.dumps(manifest | {"files": [file.name]}))
        shutil.copy(file.parent / "config.ini", folder)
        with (folder / file.name).open("w", newline="") as stream:
            csv.writer(stream).writerows([row, row.values()])

    def plant(self, name, file, table, column, may_fall, may_rise):
        """Plants a fall and a rise, each as a run of its own, in the row with the largest value."""
        values = table[column].replace(np.inf, np.nan)
        row = values.idxmax()
        cells = table.loc[[row]].astype(object).fillna("").to_dict("records")[0]
        old = values[row] if values[row] > (column == "samples") else 10
        fall, rise = (1e-9, 1e9) if column in BOUNDS else (0.001, 1000)
        for factor, passes in ((fall, may_fall), (rise, may_rise)):
            run = f"{name} {file.stem} {column} times {factor}"
            self.expected[run] = passes
            for side, value in (("old", old), ("new", old * factor)):
                self.write_run(self.scratch / side / run, file, cells | {column: value})

    def assert_verdicts(self):
        command = ["stiefel-compare", "old", "new", "--out", "."]
        result = subprocess.run(command, cwd=self.scratch, capture_output=True, check=False)
        self.assertEqual(result.returncode, 1, result.stderr)
        found = pd.read_csv(self.scratch / "comparison.csv")
        failed = found[~found.outcome.isin(["same", "added", "retired", "improved"])]
        self.assertEqual(
            set(failed.experiment), {run for run, passes in self.expected.items() if not passes}
        )

    def test_every_column(self):
        tried = set()
        for file in sorted(REFERENCE.glob("*/*.csv")):
            table = pd.read_csv(file, float_precision="round_trip")
            if file.stem == "claims":
                table = table[~table.quantity.str.endswith("after a short search")]
            if file.stem == "optimisation":  # The stored gaps are below the solver's tolerance.
                table = table.assign(gap=1e-3)
            if file.stem == "study_methods":
                table = table[table.method == "entrywise"].fillna({"estimate_miss": 3})
            if file.stem == "study_designs":
                of_auto = ["error_estimate", "points", "low_estimates", "silent_low_estimates"]
                filled = dict.fromkeys([*of_auto, "largest_silent_ratio"], 3)
                table = table[table.method == "entrywise"].fillna(filled)
            for column in table.select_dtypes("number").dropna(axis=1, how="all"):
                named = [
                    column in rule.get(file.stem, "").split() for rule in (MAY_FALL, MAY_RISE, FREE)
                ]
                may_fall, may_rise = named[0] or named[2], named[1] or named[2]
                self.plant(file.parent.name, file, table, column, may_fall, may_rise)
                tried.add((file.stem, column))
        self.assert_verdicts()
        self.assertGreater(len(tried), 150)
        self.assertIn(("hermite_qr", "error_frobenius"), tried)

    def test_only_a_method_that_chooses_may_get_better(self):
        file = REFERENCE / "interpolation-study/study_methods.csv"
        table = pd.read_csv(file, float_precision="round_trip")
        for method, may_fall in {"auto": True, "nearest": False, "amsallem-farhat": False}.items():
            rows = table[table.method == method]
            self.plant(method, file, rows, "error", may_fall, False)
        self.assert_verdicts()


if __name__ == "__main__":
    unittest.main()
