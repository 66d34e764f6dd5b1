"""The conclusions of a sweep, beside the same worked out with pandas and SciPy."""

import shutil
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas as pd
from programs import ProgramTest
from scipy.stats import binom

# Polar-light is undefined on two of these seeds at interval 2, and loses to Cayley on the rest.
SWEEP = ["experiment=hermite-qr", "n=12", "p=6", "interval=1,2", "steps=6", "seed=0..9"]


class Paired(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.usual = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "sweep")

    def sweep(self, *changes, out="sweep"):
        keys = dict(setting.split("=") for setting in [*SWEEP, *changes])
        self.run_program("stiefel-sweep", "--out", out, "--set", *map("=".join, keys.items()))

    def usual_sweep(self):
        """Computed once, for all the tests that start from it."""
        if not self.usual.exists():
            self.sweep(out=self.usual)
        shutil.copytree(self.usual, "sweep")

    def paired(self, *flags, folder="sweep"):
        self.run_program("stiefel-report", folder, *flags)
        return pd.read_csv(f"{folder}/tables/paired.csv")

    @staticmethod
    def largest(column="error_frobenius"):
        """By interval and seed, with a column for each method; infinite where it has no rows."""
        rows = pd.read_csv("sweep/hermite_qr.csv", float_precision="round_trip")
        return rows.groupby(["interval", "seed", "method"])[column].max().unstack().fillna(np.inf)

    def test_undefined_seeds_count_as_the_worst(self):
        self.usual_sweep()
        errors = self.largest().loc[2]
        defined = errors["polar-light"][np.isfinite(errors["polar-light"])]
        self.assertLess(defined.median(), errors.cayley.median())  # the reversal
        summary = pd.read_csv("sweep/sweep_summary.csv").query("interval == 2").set_index("series")
        ours, theirs = summary.loc["n = 12, polar-light"], summary.loc["n = 12, cayley"]
        self.assertEqual((ours.seeds, ours.undefined, theirs.undefined), (10, 2, 0))
        self.assertAlmostEqual(ours["median"], np.median(errors["polar-light"]), 14)
        self.assertGreater(ours["median"], theirs["median"])
        self.assertEqual(ours.q95, np.inf)

        self.run_program("stiefel-report", "sweep")
        figure = Path("sweep/figures/sweep-01.svg").read_text()
        self.assertIn(">polar-light (2 undefined)<", figure)
        self.assertNotIn("n = 12", figure)
        self.assertIn("2 of 10 undefined", Path("sweep/tables/medians.tex").read_text())

    def test_ratios_intervals_and_wins(self):
        self.usual_sweep()
        self.sweep("seed=0..24")
        for column in ("error_frobenius", "error_canonical"):
            errors = self.largest(column)
            table = self.paired("--baseline", "cayley", "--quantity", column, "--x", "interval")
            self.assertEqual(len(table), 2 * (len(errors.columns) - 1))
            for row in table.itertuples():
                ours, theirs = errors.loc[row.interval][row.series], errors.loc[row.interval].cayley
                ratios = np.sort(ours / theirs)
                rank = int(binom.ppf(0.025, 25, 0.5))
                np.testing.assert_allclose(
                    [
                        row.ratio,
                        row.low,
                        row.high,
                        row.confidence,
                        row.share_of_wins,
                        row.undefined,
                    ],
                    [
                        *(ratios[12], ratios[rank - 1], ratios[-rank]),
                        1 - 2 * binom.cdf(rank - 1, 25, 0.5),
                        *(np.mean(ours < theirs), np.isinf(ours).sum()),
                    ],
                    rtol=1e-10,
                )

    def test_a_series_that_never_exists_is_still_shown(self):
        self.usual_sweep()
        undefined = pd.read_csv("sweep/undefined.csv").query("method == 'polar-light'").seed
        self.sweep("seed=" + ",".join(map(str, undefined.unique())), out="few")
        row = self.paired("--baseline", "cayley", folder="few").query("interval == 2").iloc[0]
        self.assertEqual((row.series, row.undefined, row.ratio), ("polar-light", 2, np.inf))
        self.assertAlmostEqual(row.confidence, 0.5)
        both = self.paired("--baseline", "polar", folder="few").query("interval == 2").iloc[0]
        self.assertEqual((both.ties, both.wins, both.baseline_undefined), (2, 0, 2))
        self.assertTrue(np.isnan(both.ratio))

    def test_charts_may_be_swept_or_listed_and_the_baseline_a_swept_value(self):
        self.sweep("charts=[polar-light cayley]")
        self.sweep("charts=polar-light, cayley", out="apart")
        together = self.paired("--baseline", "cayley")
        pd.testing.assert_frame_equal(together, self.paired("--baseline", "cayley", folder="apart"))
        errors = self.largest().cayley
        row = self.paired("--baseline", "interval=1.0").query("series == 'cayley'").iloc[0]
        self.assertAlmostEqual(row.ratio, np.median(errors[2] / errors[1]), 10)

    def test_a_derived_key_can_be_the_axis(self):
        self.sweep("n=4*p", "p=2,3,5", "interval=1", "charts=[qr cayley]")
        self.assertEqual(list(self.paired("--baseline", "cayley", "--x", "n").n), [8, 12, 20])

    def test_identical_replicates_give_no_interval(self):
        self.sweep(
            "curve=fisher-kpp", "n=30", "p=3", "interval=1", "charts=[qr cayley]", "seed=0..5"
        )
        (row,) = self.paired("--baseline", "cayley").itertuples()
        self.assertEqual((row.seeds, row.confidence, row.excludes_one), (1, 0, False))
        self.assertTrue(np.isnan(row.low) and np.isfinite(row.ratio))

    def test_a_heat_map_marks_the_cells_whose_interval_excludes_one(self):
        self.sweep("n=2*p,32*p,48", "charts=[polar-light cayley]")
        self.run_program("stiefel-report", "sweep", "--x=n", "--y=interval", "--baseline=cayley")
        cells = pd.read_csv("sweep/tables/grid.csv")
        rows = pd.read_csv("sweep/hermite_qr.csv").groupby(["n", "interval", "seed", "method"])
        errors = rows.error_frobenius.max().unstack().fillna(np.inf)
        for cell in cells.itertuples():
            here = errors.loc[cell.n, cell.interval]
            ratios = np.sort(here["polar-light"] / here.cayley)
            self.assertAlmostEqual(cell.ratio, np.median(ratios), 10)
            self.assertEqual(cell.excludes_one, ratios[1] > 1 or ratios[-2] < 1)
        self.assertEqual((len(cells), cells.excludes_one.nunique()), (6, 2))
        figure = Path("sweep/figures/grid.svg").read_text()
        self.assertEqual(figure.count("*<"), cells.excludes_one.sum())
        self.assertIn("n = 12", Path("sweep/tables/medians.tex").read_text())

    def test_error_against_time_and_no_comparison_of_seconds(self):
        small = ["n=8,40", "p=2", "interval=1", "charts=[qr cayley]", "seed=0..2"]
        self.sweep(*small)
        shutil.copytree("sweep", "untimed")
        self.sweep(*small, "timing=true")
        self.run_program("stiefel-report", "sweep", "--x", "seconds")
        points = pd.read_csv("sweep/tables/medians.csv").set_index(["n", "series"]).sort_index()
        timings = pd.read_csv("sweep/timings.csv")
        np.testing.assert_allclose(
            points.seconds, timings.groupby(["n", "method"]).seconds.median()
        )
        rows = pd.read_csv("sweep/hermite_qr.csv").groupby(["n", "method", "seed"])
        errors = rows.error_frobenius.max().groupby(["n", "method"]).median()
        np.testing.assert_allclose(points["median"], errors)
        self.assertIn("time in seconds", Path("sweep/figures/sweep-01.svg").read_text())
        shutil.copytree("sweep", "slow")
        timings.assign(seconds=100 * timings.seconds)[1:].to_csv("slow/timings.csv", index=False)
        for other in ("slow", "untimed"):
            self.run_program("stiefel-compare", "sweep", other)

    def test_zipped_keys_make_one_curve(self):
        self.sweep("n=8,12,20", "p=2,3,4", "zip=n p", "interval=1", "charts=[qr cayley]")
        table = self.paired("--baseline", "cayley", "--x", "n")
        self.assertEqual(list(zip(table.n, table.p)), [(8, 2), (12, 3), (20, 4)])
        self.assertNotIn("p = 2", Path("sweep/figures/paired.svg").read_text())
        self.assertEqual(len(self.paired("--baseline", "p=2")), 4)
        self.assert_refused(["stiefel-report", "sweep", "--x=n", "--y=p"], "not zipped")

    def test_a_sweep_of_the_first_release(self):
        shutil.copytree(Path(__file__).parents[3] / "stored-data/release-1.0/runs/sweep", "old")
        self.run_program(
            "stiefel-report", "old", "--quantity", "distance", "--baseline", "canonical"
        )
        self.assertGreater(pd.read_csv("old/tables/paired.csv").ratio.min(), 1)

    def test_what_the_sweep_does_not_offer_is_refused_with_the_choices(self):
        self.usual_sweep()
        for flags, words in {
            "--baseline caley": "cayley",
            "--baseline beta=1": "interval=1",
            "--x seconds": "timing = true",
            "--x p": "try interval",
            "--quantity error": "error_frobenius",
            "--quantity verdict": "not a number",
            "--figure-size 3.3x1.2": "height of at least",
            "--figure-size 2": "is no size",
        }.items():
            self.assert_refused(["stiefel-report", "sweep", *flags.split()], words)
        self.assertFalse(Path("sweep/figures").exists())
        self.assert_refused(["stiefel-report", "sweep/runs/00000", "--x", "n"], "for a sweep")

    def test_the_ensemble_counts_undefined_curves_as_the_worst(self):
        flags = ["--n", 12, "--p", 6, "--steps", 6, "--curves", 10, "--out", "run"]
        self.run_program("stiefel-hermite-ensemble", *flags)
        errors = pd.read_csv("run/ensemble_errors.csv").fillna(np.inf)
        medians = pd.read_csv("run/ensemble_methods.csv").set_index("method")["median"]
        for method, rows in errors.groupby("method"):
            self.assertAlmostEqual(medians[method], np.median(rows.largest_error), 12)
        self.assertGreater(medians["polar-light"], medians["cayley"])
        rankings = pd.read_csv("run/ensemble_rankings.csv").set_index("ranking").curves
        self.assertEqual((rankings["unranked"], rankings.sum()), (0, 10))
        self.run_program("stiefel-report", "run")
        self.assertIn("Polar-light is undefined on 2 of 10", Path("run/report.html").read_text())
        self.assertIn("PL on 2 of 10", Path("run/figures/ensemble-bands.svg").read_text())


if __name__ == "__main__":
    unittest.main()
