"""What the tests of plugins share: a right Cayley chart in NumPy, and ways to spoil it."""

import textwrap
from pathlib import Path

from programs import ProgramTest, rows_of

CAYLEY = """\
import numpy as np
import stiefel


class _Cayley(stiefel.Chart):
    def retract(self, xi):
        u, eye = self.anchor, np.eye(len(xi))
        half = xi - u @ (u.T @ xi) / 2
        w = half @ u.T - u @ half.T
        return np.linalg.solve(eye - w / 2, u + w @ u / 2)

    def inverse(self, v):
        u = self.anchor
        f = np.linalg.inv(np.eye(v.shape[1]) + u.T @ v)
        return 2 * (u @ f.T + v @ f - u)


"""
FIRST_FREE_LINE = CAYLEY.count("\n") + 1
SMALL = ("--n", 8, "--p", 3, "--steps", 4)


class PluginTest(ProgramTest):
    def plugin(self, text="class Mine(_Cayley): pass", file="mine.py"):
        Path(file).write_text(CAYLEY + textwrap.dedent(text).lstrip("\n") + "\n")
        return file

    def hermite(self, *arguments, out="run", code=0):
        # Each thread would start a Python of its own.
        return self.run_program(
            "stiefel-hermite-qr", *SMALL, "--threads=1", "--out", out, *arguments, code=code
        )

    def rows(self, path, **wanted):
        return [row for row in rows_of(path) if wanted.items() <= row.items()]

    def numbers(self, path, column, **wanted):
        found = [float(row[column]) for row in self.rows(path, **wanted)]
        self.assertTrue(found, f"{path} has no row with {wanted}")
        return found
