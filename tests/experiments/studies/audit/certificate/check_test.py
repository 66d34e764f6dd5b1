"""The exact checker accepts Cayley's certificate and no altered one; NumPy confirms its meaning."""

import json
import os
import subprocess
import sys
import tempfile
import unittest
from functools import reduce
from pathlib import Path

import numpy as np

FOLDER = Path(os.environ["STIEFEL_SOURCE_DIR"]) / "experiments/studies/audit/certificate"


def certificate():
    return json.loads((FOLDER / "cayley-certificate.json").read_text())


def run_checker(*arguments):
    command = [sys.executable, "-B", FOLDER / "check.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


class Checker(unittest.TestCase):
    def expect_refusal(self, altered, cause, code=1):
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch) / "altered.json"
            file.write_text(json.dumps(altered))
            result = run_checker(file)
        self.assertEqual(result.returncode, code, result.stdout + result.stderr)
        self.assertIn(cause, result.stderr)

    def test_accepts_the_certificate(self):
        result = run_checker()
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertIn("sum of 47 squares", result.stdout)

    def test_rejects_a_change_that_floating_point_would_miss(self):
        altered = certificate()
        altered["denominator"] *= 10**30
        for block in altered["blocks"]:
            block["gram"] = [[x * 10**30 for x in row] for row in block["gram"]]
        altered["blocks"][2]["gram"][0][0] += 1
        self.expect_refusal(altered, "the two sides differ")

    def test_rejects_an_altered_word_and_a_missing_block(self):
        altered = certificate()
        altered["blocks"][0]["basis"][3][0][1] = "1u2"
        self.expect_refusal(altered, "the two sides differ")
        altered = certificate()
        altered["blocks"].pop()
        self.expect_refusal(altered, "the two sides differ")

    def test_rejects_a_true_identity_that_is_no_sum_of_squares(self):
        altered = certificate()
        square = [[["1", "1", 1]]]
        altered["blocks"] += [{"basis": square, "gram": [[sign]]} for sign in (1, -1)]
        self.expect_refusal(altered, "block 7 has no positive definite matrix")
        altered = certificate()
        altered["blocks"][0]["gram"][0][1] += 1
        altered["blocks"][0]["gram"][1][0] -= 1
        self.expect_refusal(altered, "block 1 has no positive definite matrix")

    def test_rejects_what_is_not_exact_or_no_certificate(self):
        self.expect_refusal(certificate() | {"denominator": 144000.0}, "not a whole number")
        self.expect_refusal({}, "not a certificate", code=2)


class Meaning(unittest.TestCase):
    def test_the_squares_add_up_to_the_gap_of_the_real_derivative(self):
        random = np.random.default_rng(0)
        proof = certificate()
        for n, p in [(2, 1), (3, 2), (4, 4), (7, 3), (7, 5)]:
            one = np.eye(n)
            m, d = (x - x.T for x in random.normal(size=(2, n, n)))
            m[p:, p:] = d[p:, p:] = 0
            moved = m + 1e-30j * d
            rotation = np.linalg.solve(one - moved / 2, one + moved / 2)
            slope = rotation.imag[:, :p] * 1e30
            top = np.diag(np.arange(n) < p).astype(float)
            letters = {"1": top, "2": one - top, "U": rotation.real.T, "u": rotation.real}
            total = 0
            for block in proof["blocks"]:
                z = np.array([evaluate(terms, letters, d).ravel() for terms in block["basis"]])
                total += np.sum(block["gram"] * (z @ z.T)) / proof["denominator"]
            gap = 9 * np.sum(d[:, :p] ** 2) - 8 * np.sum(slope**2)
            self.assertAlmostEqual(total / gap, 1, places=11)


def evaluate(terms, letters, d):
    def matrix(word):
        return reduce(np.matmul, map(letters.get, word))

    return sum(c * matrix(left) @ d @ matrix(right).T for left, right, c in terms)


if __name__ == "__main__":
    unittest.main()
