"""A plugin's parameters, order and data files."""

import os
import shutil
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
from plugin_files import PluginTest

# A great circle, whose ends are 2·speed apart.
CIRCLE = """
class Circle(stiefel.Curve):
    {}
    def point(self, t):
        angle, u = t * ({}), np.eye(self.n, self.p)
        u[[0, -1], 0] = np.cos(angle), np.sin(angle)
        return u
"""

PADE = """
class Pade(_Cayley):
    parameters = {"weight": 1 / 12}
    second_order_beta, order = 0.5, 4
    def retract(self, xi):
        u = self.anchor
        w = (xi - u @ (u.T @ xi) / 2) @ u.T
        w = w - w.T
        even = np.eye(len(u)) + self.weight * w @ w
        return np.linalg.solve(even - w / 2, (even + w / 2) @ u)
    def inverse(self, v):
        raise NotImplementedError
"""


class Declarations(PluginTest):
    def sweep(self, *settings):
        keys = "experiment=hermite-qr plugins=mine.py curve=circle charts=cayley n=6 p=2 steps=2"
        return [
            "stiefel-sweep",
            "--out",
            "sweep",
            "--threads",
            1,
            "--set",
            *keys.split(),
            *settings,
        ]

    def lengths(self, folder):
        return self.numbers(f"{folder}/endpoints.csv", "distance")

    def test_parameters_arrive_with_their_types_and_are_recorded(self):
        declared = 'parameters = {"speed": 0.25, "laps": 1, "Unit": "whole", "still": False}'
        speed = "self.speed * len(range(self.laps)) / len(self.Unit) * (self.still is False)"
        circle = ["--plugins", self.plugin(CIRCLE.format(declared, speed)), "--curve", "circle"]
        self.hermite(*circle, "--circle.laps", 3, "--circle.unit=half")
        np.testing.assert_allclose(self.lengths("run"), 2 * 0.25 * 3 / 4)
        self.assertIn("circle.speed = 0.25", Path("run/config.ini").read_text())
        self.hermite("--config", "run/config.ini", "--circle.speed", 1, out="again")
        np.testing.assert_allclose(self.lengths("again"), 2 * 3 / 4)
        for flag, reason in (
            ("--circle.sped=1", "did you mean 'circle.speed'"),
            ("--circle.laps=1.5", "whole number"),
            ("--circle.speed=nan", "finite number"),
        ):
            self.assertIn(reason, self.hermite(*circle, flag, code=2).stderr)

    def test_a_sweep_grows_in_a_parameter_and_is_reported_without_python(self):
        self.plugin(CIRCLE.format('parameters = {"speed": 0.25}', "self.speed"))
        self.run_program(*self.sweep())
        grown = self.run_program(*self.sweep("circle.speed=linear(0.25, 0.75, 3)"))
        self.assertIn("2 runs computed, 1 already there", grown.stdout)
        speeds = self.numbers("sweep/endpoints.csv", "circle.speed")
        np.testing.assert_allclose(self.lengths("sweep"), 2 * np.array(speeds))
        with mock.patch.dict(os.environ, STIEFEL_PYTHON="no-such-python"):
            self.run_program("stiefel-report", "sweep", "--x", "circle.speed")

    def test_a_declared_file_is_kept_and_its_copy_is_used(self):
        self.plugin(CIRCLE.format('files = ["data/w.npy"]; w = np.load(files[0])', "self.w"))
        self.assertIn("data/w.npy", self.hermite("--plugins", "mine.py", code=2).stderr)
        os.mkdir("data")
        np.save("data/w.npy", 0.25)
        self.run_program(*self.sweep())
        np.save("data/w.npy", 0.5)
        self.assert_refused(self.sweep("seed=0,1"), "w.npy' has changed")
        shutil.move(next(Path("sweep/runs").iterdir()), "moved")
        self.hermite("--config", "moved/config.ini")
        np.testing.assert_allclose(self.lengths("run"), 0.5)

    def test_a_sweep_notices_an_undeclared_input_but_no_output(self):
        self.plugin(CIRCLE.format("", "print(t, file=open('log', 'a')) or np.load('w.npy')"))
        np.save("w.npy", 0.25)
        self.run_program(*self.sweep())
        self.run_program(*self.sweep("seed=0,1"))
        np.save("w.npy", 0.5)
        self.assert_refused(self.sweep("seed=0..2"), "w.npy' has changed")

    def test_the_declared_order_is_audited(self):
        command = ["stiefel-convergence", "--plugins", self.plugin(PADE), "--out", "run"]
        command += ["--n", 8, "--p", 3, "--small", 2, "--samples", 1]
        for weight, order, verdict in ((1 / 12, 5, "holds"), (0.05, 3, "violated")):
            self.run_program(*command, "--pade.weight", weight, code=int(verdict == "violated"))
            fits = self.numbers("run/orders.csv", "order", chart="pade", method="exp-canonical")
            np.testing.assert_allclose(fits, order, atol=0.1)
            (row,) = self.rows("run/claims.csv", claim="declared-order")
            self.assertEqual(row["verdict"], verdict)


if __name__ == "__main__":
    unittest.main()
