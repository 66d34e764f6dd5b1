"""stiefel-compare as its users run it, on a stored reproduction of format version 1."""

import html
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

# Never to be renewed: stored results must open in every later version.
VERSION_1 = Path(__file__).parents[3] / "stored-data/release-1.0/runs"
SOURCE = Path(os.environ["STIEFEL_SOURCE_DIR"])


class Compare(unittest.TestCase):
    def setUp(self):
        self.root = Path(tempfile.mkdtemp(prefix="a <b> 'c' "))
        self.addCleanup(shutil.rmtree, self.root)
        self.new = shutil.copytree(VERSION_1, self.root / "new")

    def call(self, *command, code=0, env=None):
        result = subprocess.run(command, capture_output=True, text=True, check=False, env=env)
        self.assertEqual(result.returncode, code, result.stdout + result.stderr)
        return result.stdout + result.stderr

    def compare(self, code, *flags):
        return self.call("stiefel-compare", VERSION_1, self.new, *flags, code=code)

    def edit(self, file, change):
        table = pd.read_csv(self.new / file, float_precision="round_trip")
        change(table).to_csv(self.new / file, index=False)

    def scale(self, file, column, factor):
        def change(table):
            table.loc[table[column].idxmax(), column] *= factor
            return table

        self.edit(file, change)

    def test_today_s_programs_give_the_stored_results(self):
        for name in ["error-bounds", "hermite-qr", "sweep"]:
            shutil.rmtree(self.new / name)
            config = VERSION_1 / name / "config.ini"
            self.call(f"stiefel-{name}", "--config", config, "--out", self.new / name)
        self.assertIn("PASS", self.compare(0))
        self.call("stiefel-report", shutil.copytree(VERSION_1 / "sweep", self.root / "sweep"))

    def test_rounding_from_another_kernel_passes_for_every_experiment(self):
        configs = sorted((SOURCE / "configs/quick").glob("*.ini"))
        self.assertGreater(len(configs), 3)
        environments = {"own": os.environ, "blas": os.environ | {"STIEFEL_KERNEL": "blas"}}

        def run_all(kernel):
            for config in configs:
                flags = ["--config", config, "--out", self.root / kernel / config.stem]
                self.call(f"stiefel-{config.stem}", *flags, "--threads=1", env=environments[kernel])

        with ThreadPoolExecutor() as pool:
            list(pool.map(run_all, environments))
        self.call("stiefel-compare", self.root / "own", self.root / "blas")

    def test_a_millionth_of_one_distance_fails_and_is_written_up(self):
        self.scale("error-bounds/error_bounds.csv", "distance", 1 - 1e-6)
        out = self.root / "out"
        self.assertIn("FAIL: 1 regression ", self.compare(1, "--out", out))
        worst = pd.read_csv(out / "comparison.csv").iloc[0]
        self.assertEqual(
            (worst.file, worst.column, worst.outcome), ("error_bounds.csv", "distance", "changed")
        )
        self.assertAlmostEqual(worst.excess, 100, delta=0.1)
        page = (out / "comparison.html").read_text()
        self.assertIn("data:image/png", page)
        self.assertNotIn("a <b>", page)
        self.assertIn(str(self.new), html.unescape(page))

        (self.root / "loose.ini").write_text("[distance]\nrelative = 1e-5\n")
        self.compare(0, "--config", self.root / "loose.ini")

    def test_an_error_that_the_mathematics_fixes_may_neither_fall_nor_rise(self):
        self.scale("hermite-qr/hermite_qr.csv", "error_frobenius", 0.999)
        self.assertIn("changed", self.compare(1))
        self.scale("hermite-qr/hermite_qr.csv", "error_frobenius", 1.01)
        self.assertIn("worse", self.compare(1))

    def test_only_compares_the_named_experiments_and_maps(self):
        self.edit(
            "hermite-qr/hermite_qr.csv",
            lambda table: table.assign(
                error_frobenius=table.error_frobenius * (table.method != "cayley")
            ),
        )
        for names, code in {
            "error-bounds": 0,
            "riemann": 0,
            "error-bounds riemann": 0,
            "hermite-qr": 1,
            "cayley": 1,
            "error-bounds cayley": 1,
            "accuracy": 2,
        }.items():
            self.compare(code, "--only", *names.split())
        self.assertIn("did you mean 'cayley'", self.compare(2, "--only", "riemann", "caley"))
        shutil.rmtree(self.new / "hermite-qr")
        self.compare(0, "--only", "error-bounds")
        self.compare(1, "--only", "riemann")

    def test_a_verdict_must_not_get_worse(self):
        self.edit("error-bounds/claims.csv", lambda table: table.assign(verdict="inconclusive"))
        self.assertIn("verdict", self.compare(1))

    def test_whatever_is_missing_fails(self):
        file = "hermite-qr/endpoints.csv"
        for damage in [
            lambda: self.edit(file, lambda table: table[1:]),
            lambda: self.edit(file, lambda table: table[:0]),
            lambda: self.edit(file, lambda table: table.drop(columns="distance")),
            lambda: self.edit(file, lambda table: table.drop(columns="metric")),
            lambda: self.edit(file, lambda table: table.assign(distance="NaN")),
            (self.new / file).unlink,
            lambda: shutil.rmtree(self.new / "hermite-qr"),
        ]:
            shutil.copytree(VERSION_1, self.new, dirs_exist_ok=True)
            damage()
            self.assertRegex(self.compare(1), r"\n(missing|not-a-number) .*hermite-qr")
        self.assertIn("1 added", self.call("stiefel-compare", self.new, VERSION_1))

    def test_only_a_result_that_appears_has_improved_and_no_shorter_list_of_the_undefined(self):
        flags = ["--n=12", "--p=6", "--steps=2", "--charts", "polar-light", "cayley"]
        sweep = ["stiefel-sweep", "--set", "experiment=hermite-qr", "n=12", "p=6", "steps=2"]
        self.call(*sweep, "charts=[polar-light cayley]", "seed=0..9", "--out", self.root / "sweep")
        seed = pd.read_csv(self.root / "sweep/undefined.csv").seed[0]
        self.call("stiefel-hermite-qr", *flags, f"--seed={seed}", "--out", self.root / "run")
        for name, code, words in (("sweep", 2, "whole lines"), ("run", 0, "0 improved")):
            cut = shutil.copytree(self.root / name, self.root / f"cut-{name}")
            (cut / "undefined.csv").write_text((cut / "undefined.csv").read_text().split("\n")[0])
            self.assertIn(words, self.call("stiefel-compare", self.root / name, cut, code=code))
        errors = pd.read_csv(cut / "hermite_qr.csv", dtype=str)
        pd.concat([errors, errors.assign(method="polar-light")]).to_csv(cut / "hermite_qr.csv")
        text = self.call("stiefel-compare", self.root / "run", cut)
        self.assertIn(f"{len(errors)} improved, 0 added", text)

    def test_results_from_a_spreadsheet_compare_the_same(self):
        for style in [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "quoting": 1}]:
            for file in VERSION_1.rglob("*.csv"):
                table = pd.read_csv(file, float_precision="round_trip").iloc[::-1, ::-1]
                text = table.to_csv(index=False, float_format="%.15G", **style)
                copy = self.new / file.relative_to(VERSION_1)
                copy.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
            for file in [*VERSION_1.rglob("*.ini"), *VERSION_1.rglob("*.json")]:
                copy = self.new / file.relative_to(VERSION_1)
                copy.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-8-sig"))
            self.assertIn("0 improved, 0 added", self.compare(0))
            self.call("stiefel-compare", self.new, VERSION_1)

    def test_other_configs_are_refused_with_the_keys(self):
        config = self.new / "error-bounds/config.ini"
        config.write_text(config.read_text().replace("seed = 0", "seed = 5"))
        self.assertIn("seed: 0 against 5", self.compare(2))
        self.compare(125, "--bisect")
        text = self.call("stiefel-compare", VERSION_1 / "hermite-qr", config.parent, code=2)
        self.assertIn("hermite-qr against error-bounds", text)

    def test_it_opens_with_what_differs_between_the_manifests(self):
        self.assertRegex(self.compare(0), r"^The runs have the same commit")
        for file in self.new.glob("*/manifest.json"):
            changes = {"compiler": "<b>Other</b> 99", "product_kernel": "abacus"}
            file.write_text(json.dumps(json.loads(file.read_text()) | changes))
        lines = self.compare(0, "--out", self.root).split("\n\n")[0].splitlines()
        self.assertEqual([line.split()[0] for line in lines], ["differs", "compiler", "kernel"])
        self.assertRegex(lines[1], r"GNU .* <b>Other</b> 99")
        self.assertNotIn("<b>Other", (self.root / "comparison.html").read_text())

    def test_one_broken_map_is_one_finding(self):
        def spoil(key, column):
            return lambda table: table.assign(
                **{column: table[column].where(table[key] != "cayley", 2 * table[column])}
            )

        self.edit("error-bounds/error_bounds.csv", spoil("retraction", "chord"))
        self.edit("hermite-qr/hermite_qr.csv", spoil("method", "error_frobenius"))
        text = self.compare(1)
        self.assertIn("Finding 1 of 1, cayley: ", text)
        self.assertRegex(text, r"\nchanged .*error_bounds.csv chord")
        self.assertRegex(text, r"\nworse .*hermite_qr.csv error_frobenius")

    def test_runs_may_differ_in_an_ignored_key(self):
        old, new = VERSION_1 / "hermite-qr", self.root / "seeded"
        self.call("stiefel-hermite-qr", "--config", old / "config.ini", "--seed=5", "--out", new)
        self.assertIn("--ignore", self.call("stiefel-compare", old, new, "--ignore", "p", code=2))
        text = self.call("stiefel-compare", old, new, "--ignore", "seed", "cpu", code=1)
        self.assertRegex(text, r"\nseed \(ignored\) +0 +5\n")
        self.assertRegex(text, r"\nchanged .*endpoints.csv distance")
        self.assertNotRegex(text, r"\nmissing .*(endpoints|hermite_qr).csv")
        self.assertIn("'seed'", self.call("stiefel-compare", old, new, "--ignore=seeds", code=2))

    def test_cannot_tell_is_never_a_regression(self):
        programs = str(Path(shutil.which("stiefel-compare")).parent)
        (self.root / "gnuplot").write_text("#!/bin/sh\nexit 1\n")
        (self.root / "gnuplot").chmod(0o755)
        for flags, path in [
            (["--out", self.root / "out"], programs),
            (["--out", self.root / "out"], f"{programs}:{self.root}"),
            (["--out", self.root / "gnuplot/out"], os.environ["PATH"]),
            (["--config", "absent.ini"], programs),
            (["--speed"], programs),
            (["--sped"], programs),
        ]:
            command = ["stiefel-compare", VERSION_1, self.new, *flags]
            self.call(*command, code=2, env=os.environ | {"PATH": path})
            self.call(*command, "--bisect", code=125, env=os.environ | {"PATH": path})
        self.call("sh", "-c", 'stiefel-compare "$0" "$0" >/dev/full', self.new, code=2)

    def test_the_timer_covers_every_map_of_the_accuracy_experiment(self):
        timer = Path(shutil.which("stiefel-compare")).parents[1] / "timer/stiefel-timer"
        if not timer.exists():
            self.skipTest("built without Google Benchmark")
        moved = shutil.copytree(timer.parent, self.root / "timer") / timer.name
        self.assertIn(f"{moved.parent}/libstiefel", self.call("ldd", moved))
        timed = {line.split("/")[0] for line in self.call(moved, "--quick").splitlines()}
        self.call("stiefel-accuracy", "--n=4", "--p=2", "--samples=1", "--out", self.root / "a")
        self.assertLessEqual(set(pd.read_csv(self.root / "a/accuracy.csv")["map"]), timed)
        self.assertRegex(self.call(moved, "qr/inverse/64/32"), r"^qr/inverse/64/32 [\d.e-]+\n$")

    def test_only_a_slowdown_fails_on_speed(self):
        for name, seconds in {"slow": 1.3e-6, "fast": 1e-6}.items():
            timer = self.root / name / "stiefel-timer"
            timer.parent.mkdir()
            timer.write_text(f"#!/bin/sh\necho qr/retract/12/4 {seconds}\n")
            timer.chmod(0o755)
        slow, fast = self.root / "slow", self.root / "fast"
        self.assertIn("1 faster", self.call("stiefel-compare", slow, fast, "--speed"))
        self.call("stiefel-compare", fast, slow, "--speed", "--out", self.root, code=1)
        self.assertAlmostEqual(pd.read_csv(self.root / "speed.csv").ratio[0], 1.3)
        timer.write_text("#!/bin/sh\necho qr/retract/12/4 nan\n")
        self.assertIn("no timing", self.call("stiefel-compare", slow, fast, "--speed", code=2))

    def test_a_newer_format_is_refused(self):
        file = self.new / "hermite-qr/manifest.json"
        file.write_text(json.dumps(json.loads(file.read_text()) | {"format_version": 2}))
        self.assertIn("newer", self.compare(2))

    def test_it_replaces_its_own_output_only(self):
        self.compare(0, "--out", self.root)
        self.compare(0, "--out", self.root)
        (self.root / "comparison.csv").write_text("mine")
        self.assertIn("would be replaced", self.compare(2, "--out", self.root))
        self.assertEqual((self.root / "comparison.csv").read_text(), "mine")

    def test_nothing_to_compare_is_no_pass(self):
        (self.root / "empty").mkdir()
        self.call("stiefel-compare", self.root / "empty", self.new, code=2)
        self.call("stiefel-compare", self.new, self.root / "empty", code=1)
        self.call("stiefel-compare", self.new, self.root / "nowhere", code=2)


if __name__ == "__main__":
    unittest.main()
