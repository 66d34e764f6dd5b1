"""stiefel-sweep as its users run it: killed, raced, resumed and reported."""

import json
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import pandas as pd

CONFIG = "experiment = hermite-qr\nn = 2, 8, 30\np = 3\nsteps = 2\ncharts = [polar cayley]\nseed = 0..11\n"
RUNS = 24


def contents(folder):
    """Every file but the manifests, which hold the time taken."""
    files = (f for f in folder.rglob("*") if f.is_file() and f.name != "manifest.json")
    return {str(f.relative_to(folder)): f.read_bytes() for f in files}


def finished(folder):
    return {f: (f.stat().st_ino, f.stat().st_mtime_ns) for f in folder.glob("runs/*/manifest.json")}


class Sweep(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.root = Path(tempfile.mkdtemp(prefix="a 'b' {c} $d "))
        cls.addClassCleanup(shutil.rmtree, cls.root)
        cls.config = cls.root / "sweep.ini"
        cls.config.write_text(CONFIG)
        cls.whole = cls.root / "whole"
        subprocess.run(cls.command(cls.whole, "--threads", "1"), check=True, capture_output=True)

    def setUp(self):
        self.out = self.root / self._testMethodName

    @classmethod
    def command(cls, out, *flags):
        return ["stiefel-sweep", "--config", cls.config, "--out", out, *flags]

    def call(self, command, code=0, **options):
        result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        self.assertEqual(result.returncode, code, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def start(self, *flags):
        command = self.command(self.out, *flags)
        return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def wait_for_runs(self, process, count):
        while process.poll() is None and len(finished(self.out)) < count:
            time.sleep(0.001)

    def assert_whole(self):
        self.assertEqual(contents(self.out), contents(self.whole))

    def test_dry_run_lists_and_writes_nothing(self):
        text = self.call(self.command(self.out, "--dry-run"))
        self.assertIn("00035  n = 30, seed = 11\n", text)
        self.assertIn(f"{RUNS} runs, 12 skipped", text)
        self.assertFalse(self.out.exists())

    def test_each_run_is_an_ordinary_run_folder(self):
        run = self.whole / "runs/00031"
        self.call(["stiefel-hermite-qr", "--config", run / "config.ini", "--out", self.out])
        self.assertEqual(contents(self.out), contents(run))
        merged = pd.read_csv(self.whole / "hermite_qr.csv").query("n == 30 and seed == 7")
        alone = pd.read_csv(self.out / "hermite_qr.csv")
        self.assertEqual(list(merged.error_frobenius), list(alone.error_frobenius))

    def test_the_stored_config_gives_the_same_bytes_with_any_threads(self):
        stored = self.whole / "config.ini"
        self.call(["stiefel-sweep", "--config", stored, "--out", self.out, "--threads", "3"])
        self.assert_whole()

    def test_killed_again_and_again_it_repeats_nothing_and_ends_the_same(self):
        before = {}
        for count in [0, *range(1, RUNS, 3), RUNS]:
            process = self.start()
            self.wait_for_runs(process, count)
            process.send_signal(signal.SIGKILL if count % 4 < 2 else signal.SIGINT)
            process.wait()
            self.assertLessEqual(before.items(), finished(self.out).items())
            before = finished(self.out)
        self.assertIn(f"0 runs computed, {RUNS} already there", self.call(self.command(self.out)))
        self.assertEqual(finished(self.out), before)
        self.assert_whole()

    def start_small(self):
        """Runs a part of the grid, in another order, and returns its runs' manifests."""
        self.call(self.command(self.out, "--set", "n=30", "--set", "seed=7, 3, 11, 0"))
        return set(finished(self.out).values())

    def test_it_grows_in_place_to_what_the_larger_sweep_gives(self):
        before = self.start_small()
        (self.out / "runs/notes.txt").write_text("mine")
        self.assertIn(f"{RUNS - 4} runs computed, 4 already", self.call(self.command(self.out)))
        self.assertLessEqual(before, set(finished(self.out).values()))
        (self.out / "runs/notes.txt").unlink()
        self.assert_whole()
        self.assertIn("not lose any", self.call(self.command(self.out, "--set", "seed=1..30"), 2))
        self.assert_whole()

    def test_growing_resumes_wherever_the_runs_are(self):
        self.start_small()
        runs = self.out / "runs"
        (runs / "00000").rename(runs / "00031")
        (runs / "00001").rename(runs / "unnumbered-a")
        (runs / "00002").rename(runs / "00012")
        shutil.copy(self.whole / "manifest.json", self.out)
        (self.out / ".sweep-renumbering-runs").touch()
        self.assertIn("4 already there", self.call(self.command(self.out)))
        self.assert_whole()

    def test_parts_grow_a_sweep_together(self):
        self.start_small()
        parts = [self.start("--part", f"{k}/3") for k in (1, 2, 3)]
        self.assertEqual([part.wait() for part in parts], [0] * 3)
        self.assertIn("0 runs computed", self.call(self.command(self.out)))
        self.assert_whole()

    def test_a_run_that_lost_a_file_is_repeated(self):
        shutil.copytree(self.whole, self.out)
        (self.out / "runs/00013/endpoints.csv").unlink()
        shutil.rmtree(self.out / "runs/00014")
        self.assertIn("2 runs computed", self.call(self.command(self.out)))
        self.assert_whole()

    def test_a_second_sweep_is_turned_away_while_the_first_runs(self):
        self.addCleanup(self.config.write_text, CONFIG)
        self.config.write_text(CONFIG.replace("0..11", "0..999"))
        first = self.start("--threads", "1")
        self.addCleanup(first.wait)
        self.addCleanup(first.kill)
        self.wait_for_runs(first, 1)
        first.send_signal(signal.SIGSTOP)
        for flags in [[], ["--part", "1/2"]]:
            self.assertIn("another sweep is running", self.call(self.command(self.out, *flags), 2))

    def test_racing_sweeps_and_overlapping_parts_do_no_harm(self):
        parts = [self.start("--part", part) for part in ["1/2", "2/2", "1/3", "1/1"]]
        self.assertEqual([part.wait() for part in parts], [0] * 4)
        codes = [sweep.wait() for sweep in [self.start() for _ in range(3)]]
        self.assertEqual(set(codes) - {2}, {0})
        self.assert_whole()

    def test_it_never_mixes_versions_or_builds(self):
        def newer(text):
            return json.dumps(json.loads(text) | {"version": "99.0"})

        for number, (file, change, message) in enumerate(
            [
                ("manifest.json", newer, "another version"),
                ("runs/00012/manifest.json", newer, "another version"),
                ("code_id.txt", lambda text: text[:-2] + "?\n", "another build"),
            ]
        ):
            out = shutil.copytree(self.whole, self.out / str(number))
            (out / file).write_text(change((out / file).read_text()))
            before = contents(out)
            self.assertIn(message, self.call(self.command(out), 2))
            self.assertEqual(contents(out), before)

    def test_any_earlier_release_is_kept_apart_also_with_the_same_config(self):
        self.start_small()
        for version in ("0.9.0", "0.10.0"):
            for file in [self.out / "manifest.json", *finished(self.out)]:
                file.write_text(json.dumps(json.loads(file.read_text()) | {"version": version}))
            (self.out / "code_id.txt").write_text(version)
            before = contents(self.out)
            text = self.call(self.command(self.out, "--set", "n=30", "seed=7, 3, 11, 0"))
            self.assertIn("4 runs computed, 0 already", text)
            kept = contents(self.out / f"release-{version}")
            self.assertEqual(
                kept, {k: v for k, v in before.items() if k[0] != "." and "release-" not in k}
            )
            self.call(["stiefel-compare", self.out / f"release-{version}", self.out])

    def test_the_code_id_names_the_numerics(self):
        self.assertRegex((self.whole / "code_id.txt").read_text(), r"libstiefel\.so\S* \w{16}")

    def test_it_replaces_no_file_of_the_user(self):
        self.out.mkdir()
        (self.out / "runs.csv").write_text("mine")
        self.assertIn("runs.csv", self.call(self.command(self.out), 2))
        self.assertEqual(contents(self.out), {"runs.csv": b"mine"})

    def test_the_report_plots_against_the_swept_key(self):
        shutil.copytree(self.whole, self.out, ignore=shutil.ignore_patterns("runs"))
        self.call(["stiefel-report", self.out])
        self.assertIn("error_frobenius against n", (self.out / "report.html").read_text())
        self.assertIn("cayley", (self.out / "figures/sweep-01.svg").read_text())

    def test_sweeps_can_be_compared(self):
        shutil.copytree(self.whole, self.out)
        self.call(["stiefel-compare", self.whole, self.out])
        table = pd.read_csv(self.out / "endpoints.csv")
        table.loc[5, "distance"] *= 1 + 1e-6
        table.to_csv(self.out / "endpoints.csv", index=False)
        text = self.call(["stiefel-compare", self.whole, self.out], 1)
        self.assertIn("1 regression ", text)

    def test_a_comparison_matches_runs_by_their_values(self):
        self.call(self.command(self.out, "--set", "n=30", "seed=7, 3"))
        self.assertIn("0 improved", self.call(["stiefel-compare", self.out, self.whole]))
        self.assertIn("missing", self.call(["stiefel-compare", self.whole, self.out], 1))
        table = pd.read_csv(self.out / "endpoints.csv")
        table.loc[0, "distance"] *= 1.001
        table.to_csv(self.out / "endpoints.csv", index=False)
        text = self.call(["stiefel-compare", self.out, self.whole], 1)
        self.assertRegex(text, r"seed=7[^$]*FAIL: 1 regression ")
        self.assertRegex(text, r"  n=30 p=3 seed=7 metric=")
        other = self.out / "other"
        self.call(self.command(other, "--set", "p=4", "seed=7"))
        self.assertIn("p: 4 against 3", self.call(["stiefel-compare", other, self.whole], 2))


if __name__ == "__main__":
    unittest.main()
