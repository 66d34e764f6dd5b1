"""The configs and models that each release stored still open. The folders are never edited."""

import pickle
import re
import unittest
import warnings
from pathlib import Path

import numpy as np
import scipy.io
import stiefel
from programs import ProgramTest, rows_of

STORED = Path(__file__).resolve().parent


class StoredData(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", stiefel.StiefelWarning)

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

    def test_a_pickled_reduction(self):
        reduced, t, expected = pickle.loads((STORED / "release-1.2/reduction.pickle").read_bytes())
        for (found,), (matrix,) in zip(reduced(t), expected, strict=True):
            self.assert_close(found, matrix, 1e-9)

    def test_saved_models_and_their_copies(self):
        files = list(STORED.glob("*/models/*.npz"))
        self.assertGreaterEqual(len(files), 10)
        for file in files:
            stiefel.load(file.with_suffix("")).save("copy")
            for model in stiefel.load(file.with_suffix("")), stiefel.load("copy"):
                with self.subTest(file.stem), np.load(file) as expected:
                    self.assert_gives(model, expected)

    def assert_gives(self, model, expected):
        t = expected["t"]
        self.assert_close(model(t), expected["bases"], 1e-9)
        self.assert_close(model.derivative(t), expected["derivatives"], 1e-7)
        if "values" in expected:
            self.assert_close(model.values(t), expected["values"], 1e-9)
            self.assert_close(model.order, expected["order"], 0)
        for x, snapshots in zip(t, expected.get("snapshots", [])):
            left, values, right = model.svd(x)
            self.assert_close(left * values @ right, snapshots, 1e-9)

    def test_the_tool_keeps_a_models_format_and_names(self):
        commas = lambda text: float(text.replace(",", "."))
        for name, read in [
            ("tool-text", lambda f: np.loadtxt(f, delimiter=";", converters=commas, encoding=None)),
            ("tool-mat", lambda f: scipy.io.loadmat(f)["modes"]),
        ]:
            model = STORED / "release-1.2/models" / name
            self.run_program("stiefel-interpolate", "--model", model, "--at", 0.3, "--out", name)
            (row,) = rows_of(f"{name}/index.csv")
            self.assertEqual(row["speed"], "0.3")
            expected = np.load(model.with_suffix(".npz"))["bases"][1]
            self.assert_close(read(f"{name}/{row['file']}"), expected, 1e-9)


if __name__ == "__main__":
    unittest.main()
