"""stiefel-bench's tables and its handling of peers. Nothing here depends on a time."""

import csv
import importlib.util
import statistics
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

# A stand-in with the authors' names: its QR retraction is right, and its Cayley retraction is not.
PEER = """
import numpy as np

def __getattr__(name):
    return lambda anchor, *rest, **options: anchor

def Stiefel_QR_ret(anchor, tangent):
    q, r = np.linalg.qr(anchor + tangent)
    return q * np.sign(np.diag(r)), r
"""


class Bench(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def bench(self, pattern, *arguments):
        quick = ["--benchmark_repetitions=1", "--benchmark_min_time=0.001"]
        return subprocess.run(
            ["stiefel-bench", f"--benchmark_filter={pattern}", *quick, "--out", "out", *arguments],
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )

    def rows(self, name):
        with open(self.folder / "out" / name) as file:
            return list(csv.DictReader(file))

    def test_only_a_peer_that_agrees_is_timed(self):
        (self.folder / "RiemannStiefelLog/Stiefel_log_general_metric/SciPy").mkdir(parents=True)
        modules = self.folder / "PolarLightStiefel/resources"
        modules.mkdir(parents=True)
        for name in ("retractions", "Exp_Log", "diff_tools", "interp_funcs"):
            (modules / f"Stiefel_{name}.py").write_text(PEER)
        result = self.bench(
            "^retract/(qr|cayley)/1/10/", "--peers", ".", "--python", sys.executable
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        cayley, qr = self.rows("ratios.csv")
        self.assertEqual((cayley["peer"], qr["peer"]), ("", "authors"))
        self.assertLess(float(qr["peer_difference"]), 1e-14)
        self.assertAlmostEqual(
            float(qr["speed_up"]), float(qr["peer_seconds"]) / float(qr["seconds"])
        )

    def test_every_operation_runs(self):
        result = self.bench("/10/3/")
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(len({row["operation"] for row in self.rows("ratios.csv")}), 8)

    def test_a_tall_case_is_also_timed_on_two_threads(self):
        result = self.bench(
            "^inverse/cayley/1/100000/.*/(stiefel|numpy)", "--python", sys.executable
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        (row,) = self.rows("ratios.csv")
        self.assertEqual(row["peer"], "numpy")
        seconds = {
            line["benchmark"].split("/")[-1]: float(line["seconds"])
            for line in self.rows("timings.csv")
        }
        for column, above, below in (
            ("two_thread_gain", "stiefel", "stiefel-2-threads"),
            ("two_thread_speed_up", "numpy-2-threads", "stiefel-2-threads"),
        ):
            self.assertAlmostEqual(float(row[column]), seconds[above] / seconds[below])

    @unittest.skipUnless(importlib.util.find_spec("stiefel"), "needs the Python package")
    def test_the_wide_table_has_every_formula_and_its_summary(self):
        result = self.bench("^wide/.*/1x10x3-|^wide/log/2000x3x3", "--python", sys.executable)
        self.assertEqual(result.returncode, 0, result.stderr)
        ratios = [float(row["from_python"]) for row in self.rows("wide_ratios.csv")]
        self.assertEqual(len(ratios), 19)
        last = result.stdout.strip().splitlines()[-1].split(" | ")
        self.assertAlmostEqual(float(last[1]) / statistics.geometric_mean(ratios), 1, delta=0.06)
        self.assertAlmostEqual(float(last[3]) / min(ratios), 1, delta=0.06)

    def test_a_folder_without_the_peers_is_named(self):
        result = self.bench("retract", "--peers", "nowhere", "--python", sys.executable)
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("nowhere", result.stderr)


if __name__ == "__main__":
    unittest.main()
