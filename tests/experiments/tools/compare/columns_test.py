"""A fall and a rise are planted in every numeric column of the reference, and each is judged."""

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
}
MAY_RISE = {"log_success": "shorter success_rate", "claims": "samples"}
# The cost of a search, and where one of its climbs ends, depend on the machine.
FREE = {
    "search": "value bound ratio iterations",
    "breakdown_search": "radius",
    "conjugate_points": "conjugate_length half_loop beyond_rank_2",
    "log_success": "median_iterations",
    "log_endpoints": "iterations",
    "study_methods": "error_estimate",
    "study_charts": "error_estimate",
    "study_designs": "error_estimate low_estimates silent_low_estimates",
    "study_points": "error error_estimate warned",
}
# A bound may move towards what it bounds. The planted changes are far too large for that.
BOUNDS = {"bound", "sharp_bound"}


class Columns(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def passes(self, file, table, row, column, old, new):
        """Whether the comparison lets that cell go from old to new."""
        for name, value in (("old", old), ("new", new)):
            folder = self.scratch / name
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            for kept in ("manifest.json", "config.ini"):
                shutil.copy(file.parent / kept, folder)
            for other in file.parent.glob("*.csv"):
                with other.open() as lines:
                    (folder / other.name).write_text(next(lines))
            table.loc[[row]].assign(**{column: value}).to_csv(folder / file.name, index=False)
        command = ["stiefel-compare", self.scratch / "old", self.scratch / "new"]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertIn(result.returncode, (0, 1), result.stderr)
        return result.returncode == 0

    def verdicts(self, file, table, column):
        """Whether a fall passes, and whether a rise does, in the row with the largest value."""
        values = table[column].replace(np.inf, np.nan)
        row = values.idxmax()
        old = values[row] if values[row] > (column == "samples") else 10
        fall, rise = (1e-9, 1e9) if column in BOUNDS else (0.001, 1000)
        return tuple(self.passes(file, table, row, column, old, old * k) for k in (fall, rise))

    def test_every_column(self):
        tried = set()
        for file in sorted(REFERENCE.glob("*/*.csv")):
            table = pd.read_csv(file, float_precision="round_trip")
            if file.stem == "claims":
                table = table[~table.quantity.str.endswith("after a short search")]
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
                with self.subTest(file=f"{file.parent.name}/{file.name}", column=column):
                    expected = (named[0] or named[2], named[1] or named[2])
                    self.assertEqual(self.verdicts(file, table, column), expected)
                tried.add((file.stem, column))
        self.assertGreater(len(tried), 150)
        self.assertIn(("hermite_qr", "error_frobenius"), tried)

    def test_only_a_method_that_chooses_may_get_better(self):
        file = REFERENCE / "interpolation-study/study_methods.csv"
        table = pd.read_csv(file, float_precision="round_trip")
        for method, may_fall in {"auto": True, "nearest": False, "amsallem-farhat": False}.items():
            rows = table[table.method == method]
            self.assertEqual(self.verdicts(file, rows, "error"), (may_fall, False), method)


if __name__ == "__main__":
    unittest.main()
