"""A study's whole life through Snakemake: killed on a mock Slurm, grown twice, reported, compared."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import mock_slurm
from plugin_files import PluginTest
from programs import rows_of

CONFIG = """experiment = hermite-qr
plugins = mine.py
charts = [{charts}]
n = {n}
p = 3
steps = 2
seed = 0..1
"""

# The first job to use the chart runs out of time.
PLUGIN = """
import os, pathlib, time

class Mine(_Cayley):
    def inverse(self, v):
        try:
            os.remove("{folder}/once")
        except FileNotFoundError:
            return super().inverse(v)
        pathlib.Path("{folder}", os.environ["SLURM_JOB_ID"] + ".overdue").touch()
        time.sleep(20)
"""


class Cluster(PluginTest):
    def setUp(self):
        # Snakemake's executors do not quote the working directory.
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)
        self.slurm = Path(folder, "slurm")
        mock_slurm.install(self.slurm)

    def snakemake(self, *options):
        snakefile = self.run_program("stiefel-sweep", "--snakefile").stdout.strip()
        command = ["snakemake", "--snakefile", snakefile, "--scheduler", "greedy", *options]
        command += ["--config", "sweep=s.ini"]
        command += ["out=2027_01_02", "parts=2", "threads=3", "runtime=7", "mem_mb=900"]
        environment = {"PATH": f"{self.slurm}:{os.environ['PATH']}", "USER": "user"}
        # Snakemake waits less if CI is set.
        environment |= {"XDG_CACHE_HOME": os.getcwd(), "CI": "true"}
        result = subprocess.run(
            command,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )
        logs = ""
        for file in self.slurm.glob("*.log"):
            logs += file.read_text()
            file.unlink()
        self.assertEqual(result.returncode, 0, result.stderr + logs)
        return result.stdout + logs

    def test_killed_grown_twice_reported_and_compared(self):
        on_slurm = ["--executor", "slurm", "--slurm-init-seconds-before-status-checks", "1"]
        if self.run_program("snakemake", "--version").stdout.startswith("7."):
            on_slurm = ["--slurm", "--max-status-checks-per-second", "1"]
        on_slurm += ["--jobs", "2"]
        self.plugin(PLUGIN.format(folder=self.slurm))
        (self.slurm / "once").touch()
        Path("s.ini").write_text(CONFIG.format(charts="mine cayley", n="12"))
        self.assertIn("0 runs computed, 2 already there", self.snakemake(*on_slurm))
        states = sorted(file.read_text() for file in self.slurm.glob("*.state"))
        self.assertEqual(states, ["COMPLETED"] * 3 + ["TIMEOUT"])
        for arguments in mock_slurm.submitted(self.slurm):
            for resource in ("--cpus-per-task=3 ", "-t 7 ", "--mem 900 "):
                self.assertIn(resource, " ".join(arguments))
        shutil.copytree("2027_01_02", "first")

        # The parts do the new runs each time, and leave nothing to the merge.
        Path("s.ini").write_text(CONFIG.format(charts="mine cayley", n="8, 12"))
        self.assertIn("0 runs computed, 4 already there", self.snakemake(*on_slurm))
        self.assertEqual(len(mock_slurm.submitted(self.slurm)), 4 + 3)
        Path("s.ini").write_text(CONFIG.format(charts="qr mine cayley", n="12, 8"))
        self.assertIn("0 runs computed, 4 already there", self.snakemake("--cores", "2"))
        self.run_program("stiefel-sweep", "--config", "s.ini", "--out", "calm")
        for file in Path("calm").glob("*.csv"):
            self.assertEqual(Path("2027_01_02", file.name).read_bytes(), file.read_bytes())

        self.run_program("stiefel-report", "2027_01_02", "--baseline", "cayley")
        paired = rows_of("2027_01_02/tables/paired.csv")
        self.assertEqual(len(paired), 4)
        for ratio in self.numbers("2027_01_02/tables/paired.csv", "ratio", series="mine"):
            self.assertAlmostEqual(ratio, 1, 6)  # The plugin is the Cayley chart.
        verdict = self.run_program("stiefel-compare", "first", "2027_01_02").stdout
        self.assertRegex(verdict, r"PASS: 0 regressions in [1-9]\d+ values; 0 improved, [1-9]")
        ends = Path("2027_01_02/endpoints.csv")
        distance = self.rows(ends, n="12")[0]["distance"]
        ends.write_text(ends.read_text().replace(distance, str(1.001 * float(distance))))
        verdict = self.run_program("stiefel-compare", "first", "2027_01_02", code=1).stdout
        self.assertIn("FAIL: 1 regression ", verdict)


if __name__ == "__main__":
    unittest.main()
