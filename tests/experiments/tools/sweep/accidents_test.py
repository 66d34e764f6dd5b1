"""Damage, edits and faulty plugins must never turn into a sweep's results."""

import json
import os
import re
import shutil
import unittest
from pathlib import Path

from plugin_files import PluginTest
from programs import rows_of

BASE = {"experiment": "hermite-qr", "n": "8", "p": "3", "steps": "4", "seed": "0..2"}


class Accidents(PluginTest):
    def sweep(self, out="s", code=0, **changes):
        settings = BASE | {"charts": "[qr cayley]"} | changes
        lines = [f"{key}={value}" for key, value in settings.items()]
        result = self.run_program("stiefel-sweep", "--out", out, "--set", *lines, code=code)
        return result.stdout + result.stderr

    def medians(self, *flags):
        self.warnings = self.run_program("stiefel-report", "s", *flags).stderr
        return rows_of("s/tables/medians.csv")

    def test_an_edit_of_the_folder_s_config_relabels_nothing(self):
        self.sweep(interval="0.25, 1, 2")
        before, config = self.medians(), Path("s/config.ini")
        config.write_text(re.sub("interval = 0.25,", "interval = 0.25, 0.5,", config.read_text()))
        self.assertEqual(self.medians(), before)
        text = self.run_program("stiefel-sweep", "--config", config, "--out", "s").stdout
        self.assertIn("3 runs computed, 9 already there", text)
        self.assertEqual([row for row in self.medians() if row["interval"] != "0.5"], before)

    def test_lost_rows_of_a_merged_table_are_no_results(self):
        self.sweep(n="8, 12")
        before, merged = self.medians(), Path("s/hermite_qr.csv")
        shutil.copytree("s", "whole")
        os.truncate(merged, merged.stat().st_size - 5)
        self.assertEqual(self.medians(), before)
        for sides in (["s", "whole"], ["whole", "s"]):
            self.assert_refused(["stiefel-compare", *sides], "whole lines")
        shutil.rmtree("s/runs")
        self.assert_refused(["stiefel-report", "s"], "hermite_qr.csv", "whole lines")
        self.assertIn("not lose any", self.sweep(code=2))

    def test_no_empty_file_stops_a_sweep(self):
        self.sweep("calm")
        for file in [*Path("calm").glob("*.*"), *Path("calm/runs/00001").iterdir()]:
            with self.subTest(file):
                shutil.copytree("calm", "s", dirs_exist_ok=True)
                copy = Path("s", *file.parts[1:])
                copy.write_text("")
                self.assertIn(f"{int('runs' in file.parts)} runs computed", self.sweep())
                if file.name != "manifest.json":
                    self.assertEqual(copy.read_bytes(), file.read_bytes())

    def test_an_unfinished_sweep_is_reported_as_far_as_it_goes(self):
        lines = [f"{key}={value}" for key, value in (BASE | {"n": "2, 8, 12"}).items()]
        self.run_program("stiefel-sweep", "--out", "s", "--part", "1/2", "--set", *lines)
        rows = self.medians("--x", "n")
        self.assertIn("3 skipped, 3 done, 3 missing", self.warnings)
        self.assert_refused(["stiefel-compare", "s", "s"], "is unfinished")
        self.assertIn("3 missing", Path("s/report.html").read_text())
        found = {(row["n"], row["seeds"], row["undefined"]) for row in rows}
        self.assertEqual(found, {("8", "2", "0"), ("12", "1", "0")})

    def test_a_killed_worker_fails_its_run_and_is_no_infinite_error(self):
        once = Path("once").absolute()
        self.plugin(f"""
            import os
            class Mine(_Cayley):
                def inverse(self, v):
                    if v.shape == (9, 3) and os.path.exists({str(once)!r}):
                        os.kill(os.getpid(), 9)
                    return super().inverse(v)
            """)
        settings = {"plugins": "mine.py", "charts": "mine", "n": "8, 9", "seed": "0"}
        once.touch()
        self.assertIn("1 failed", self.sweep(code=1, **settings))
        self.assertEqual([(row["n"], row["undefined"]) for row in self.medians()], [("8", "0")])
        once.unlink()
        shutil.copytree("s", "hit")
        self.assertIn("1 runs computed, 1 already there", self.sweep(**settings))
        self.assert_refused(["stiefel-compare", "s", "hit"], "run 00001 of 'hit' failed")
        self.run_program("stiefel-compare", "hit", "s")

    def test_an_exception_makes_no_input_of_the_host_s_source(self):
        self.plugin("""
            import traceback
            class Mine(_Cayley):
                def inverse(self, v):
                    traceback.format_stack()
                    raise ValueError("too far")
            """)
        self.assertIn("too far", self.sweep(plugins="mine.py", charts="mine", seed="0"))
        inputs = json.loads(Path("s/runs/00000/manifest.json").read_text())["inputs"]
        self.assertEqual(list(inputs["plugins"]), ["plugins/mine.py"])

    def test_a_chart_that_fails_its_checks_is_marked_in_the_table(self):
        self.plugin("""
            class Mine(_Cayley):
                def inverse_derivative(self, v, d):
                    return d
            """)
        self.sweep(plugins="mine.py", charts="[mine cayley]", seed="0, 1")
        self.run_program("stiefel-report", "s", "--baseline", "cayley")
        self.assertIn("mine (failed its checks)", Path("s/tables/paired.tex").read_text())

    def test_a_plugin_may_join_but_not_change(self):
        self.sweep(seed="0")
        self.plugin(file="my chart (1).py")
        settings = {"plugins": '"my chart (1).py"', "charts": "[qr cayley mine]"}
        self.sweep(seed="0", **settings)
        self.assertTrue(self.rows("s/hermite_qr.csv", method="mine"))
        self.plugin("class Mine(_Cayley): summary = 'new'", file="my chart (1).py")
        self.assertIn("has changed", self.sweep(seed="0, 1", code=2, **settings))
        self.assertEqual(json.loads(Path("s/manifest.json").read_text())["config"]["seed"], "0")

    def test_parameters_can_be_swept_and_changed_data_is_never_mixed_in(self):
        self.plugin("""
            import pathlib
            here = pathlib.Path(__file__).parent
            class Mine(_Cayley):
                parameters = {"theta": 1.0, "mode": "a"}
                files = ["declared.txt"]
                def retract(self, xi):
                    scale = float((here / "declared.txt").read_text())
                    scale *= float((here / "undeclared.txt").read_text())
                    return super().retract(xi * (1 + scale * (self.theta - 1) * np.sum(xi**2) / 100))
            """)
        for name in ("declared.txt", "undeclared.txt"):
            Path(name).write_text("1")
        settings = {
            "plugins": "mine.py",
            "charts": "[mine cayley]",
            "seed": "0",
            "mine.mode": '"a b"',
        }
        self.sweep(**settings)
        shutil.copytree("s", "first")
        settings["mine.theta"] = "2, 1"
        self.assertIn("1 runs computed, 1 already there", self.sweep(**settings))
        self.run_program("stiefel-compare", "first", "s")
        medians = {(row["series"], row["mine.theta"]): row["median"] for row in self.medians()}
        self.assertEqual(medians["cayley", "1"], medians["cayley", "2"])
        self.assertNotEqual(medians["mine", "1"], medians["mine", "2"])
        for name in ("declared.txt", "undeclared.txt"):
            Path(name).write_text("3")
            for theta in ("2, 1", "1, 2, 3"):
                text = self.sweep(code=2, **settings | {"mine.theta": theta})
                self.assertIn(f"{name}' has changed", text)
            Path(name).write_text("1")


if __name__ == "__main__":
    unittest.main()
