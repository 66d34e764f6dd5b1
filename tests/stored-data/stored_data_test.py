"""The configs and pickled models that each release stored still open. The folders are never edited."""

import pickle
import re
import unittest
from pathlib import Path

import numpy as np
from programs import ProgramTest

STORED = Path(__file__).resolve().parent


class StoredData(ProgramTest):
    def test_configs(self):
        configs = [
            file for file in STORED.glob("*/configs/**/*.ini") if file.parent.name != "sweeps"
        ]
        self.assertGreaterEqual(len(configs), 16)
        for config in configs:
            # A sweep checks every key and value, and its dry run computes nothing.
            lines = re.findall(r"^([\w-]+) = ([^#\n]*)", config.read_text(), re.MULTILINE)
            keys = [
                f"{key} = [{value}]" if " " in value else f"{key} = {value}" for key, value in lines
            ]
            Path("one.ini").write_text("\n".join([f"experiment = {config.stem}", *keys]))
            self.run_program("stiefel-sweep", "--config", "one.ini", "--dry-run")

    def test_configs_of_sweeps(self):
        sweeps = list(STORED.glob("*/configs/sweeps/*.ini"))
        self.assertGreaterEqual(len(sweeps), 4)
        for sweep in sweeps:
            self.run_program("stiefel-sweep", "--config", sweep, "--dry-run")

    def test_pickled_models(self):
        files = list(STORED.glob("*/models.pickle"))
        self.assertTrue(files)
        for file in files:
            for model, t, expected in pickle.loads(file.read_bytes()):
                np.testing.assert_allclose(model(t), expected, atol=1e-10, err_msg=repr(model))


if __name__ == "__main__":
    unittest.main()
