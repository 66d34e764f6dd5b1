"""stiefel-map against formulas written out with SciPy."""

import os
import unittest
from pathlib import Path

import numpy as np
import scipy.io
from programs import save_mat73
from scipy.linalg import expm, null_space, subspace_angles
from tools import ToolTest


class Map(ToolTest):
    def setUp(self):
        super().setUp()
        self.u = self.point(6, 2)
        self.frame = np.hstack([self.u, null_space(self.u.T)])
        self.a = np.array([[0, -0.4], [0.4, 0]])
        self.b = 0.3 * self.random.randn(4, 2)
        self.xi = self.frame @ np.vstack([self.a, self.b])
        np.savetxt("U.csv", self.u, delimiter=",")
        np.savetxt("xi.csv", self.xi, delimiter=",")

    def generator(self, beta):
        return np.block([[2 * beta * self.a, -self.b.T], [self.b, np.zeros((4, 4))]])

    def test_exp_log_and_dist(self):
        for beta, flags in [(1, []), (0.5, ["--beta", 0.5])]:
            v = self.frame @ expm(self.generator(beta))[:, :2] @ expm((1 - 2 * beta) * self.a)
            np.save("V.npy", v)
            self.assert_close(self.map("exp", "U.csv", "xi.csv", *flags)[0], v)
            self.assert_close(self.map("log", "U.csv", "V.npy", *flags)[0], self.xi)
            distance, notes = self.map("dist", "U.csv", "V.npy", *flags)
            length = np.sqrt(beta * np.sum(self.a**2) + np.sum(self.b**2))
            self.assert_close(distance, np.array([[length]]))
            self.assertRegex(notes, r"residual \S+ after \d+ iterations; certified shortest")

    def test_retract_and_inverse(self):
        left, _, right = np.linalg.svd(np.vstack([expm(self.a), self.b]), full_matrices=False)
        half = self.generator(0.5) / 2
        cayley = np.linalg.solve(np.eye(6) - half, np.eye(6) + half)[:, :2]
        for expected, flags in [(left @ right, ["--chart", "polar-light"]), (cayley, [])]:
            self.run_program("stiefel-map", "retract", "U.csv", "xi.csv", "--out", "V.npy", *flags)
            self.assert_close(np.load("V.npy"), self.frame @ expected)
            self.assert_close(self.map("inverse", "U.csv", "V.npy", *flags)[0], self.xi)

    def test_subspaces(self):
        left, angles, right = np.linalg.svd(self.frame[:, 2:] @ self.b, full_matrices=False)
        v = (self.u @ right.T * np.cos(angles) + left * np.sin(angles)) @ right
        self.assert_close(self.map("subspace-exp", "U.csv", "xi.csv")[0], v)
        np.save("V.npy", v @ [[0.6, 0.8], [0.8, -0.6]])
        files = ["U.csv", "V.npy"]
        self.assert_close(self.map("subspace-log", *files)[0], self.frame[:, 2:] @ self.b)
        self.assert_close(self.map("principal-angles", *files)[0][:, 0], angles[::-1])
        distance, notes = self.map("subspace-dist", *files, "--beta", 2)
        self.assertAlmostEqual(distance.item(), np.linalg.norm(self.b), 12)
        self.assertIn("subspace-dist ignores --beta", notes)

    def test_complex_bases(self):
        frame = self.complex_point(6, 6)
        u, a, b = frame[:, :2], self.a + 0.2j * np.ones((2, 2)), self.b + 0.5j * self.b[::-1]
        xi = frame @ np.vstack([a, b])
        v = frame @ expm(np.block([[2 * a, -b.conj().T], [b, np.zeros((4, 4))]]))[:, :2] @ expm(-a)
        for name, matrix in [("U", u), ("V", v), ("xi", xi)]:
            np.save(name, matrix)
        points = ["U.npy", "V.npy"]
        self.assert_close(self.map("exp", "U.npy", "xi.npy")[0], v)
        self.assert_close(self.map("log", *points)[0], xi)
        self.assertAlmostEqual(self.map("dist", *points)[0].item(), np.linalg.norm(xi), 12)
        angles = subspace_angles(u, v)[::-1]
        self.assert_close(self.map("principal-angles", *points)[0][:, 0], angles)
        self.assertAlmostEqual(self.map("subspace-dist", *points)[0].item(), np.hypot(*angles), 12)
        q, r = np.linalg.qr(u + xi)
        self.assert_close(
            self.map("retract", "U.npy", "xi.npy", "--chart", "qr")[0], q * np.sign(np.diag(r))
        )
        np.save("turned.npy", self.u * np.exp(0.3j))
        self.assert_close(self.map("log", "U.csv", "turned.npy")[0], 0.3j * self.u)

    def test_a_rounded_tangent_is_projected(self):
        np.savetxt("short.txt", self.xi, fmt="%.6g")
        found, notes = self.map("exp", "U.csv", "short.txt")
        self.assert_close(found, self.map("exp", "U.csv", "xi.csv")[0], 1e-5)
        self.assertIn("short.txt: projected", notes)

    def test_a_step_is_judged_beside_its_point(self):
        np.save("small.npy", 1e-6 * self.xi + 1e-7 * self.u)
        found, notes = self.map("retract", "U.csv", "small.npy")
        self.assert_close(found, self.u + 1e-6 * self.xi, 1e-11)
        self.assertIn("small.npy: projected", notes)
        np.save("wrong.npy", self.xi + 0.01 * self.u)
        self.assert_refused(["stiefel-map", "exp", "U.csv", "wrong.npy"], "wrong.npy", "tangent")

    def test_outside_the_domain_nothing_is_written(self):
        np.save("V.npy", self.u * [1, -1])
        command = ["stiefel-map", "inverse", "U.csv", "V.npy", "--out", "out.csv"]
        self.assert_refused(command, "V.npy", "domain", code=1)
        self.assertFalse(Path("out.csv").exists())

    def test_bad_usage(self):
        for arguments, word in [
            (["sum", "U.csv", "U.csv"], "principal-angles"),
            (["exp", "U.csv", "U.csv"], "not a tangent"),
            (["exp", "U.csv", "xi.csv", "--beta", "0"], "beta"),
            (["retract", "U.csv", "xi.csv", "--chart", "caley"], "cayley"),
            (["exp", "U.csv", "xi.csv", "--out", "V.xlsx"], "not written"),
            (["exp", "U.csv", "xi.csv", "--out", "V.mat:1x"], "name"),
        ]:
            self.assert_refused(["stiefel-map", *arguments], word)

    def test_no_input_is_overwritten(self):
        before = Path("U.csv").read_bytes()
        os.symlink("U.csv", "link.csv")
        for out in ["U.csv", "xi.csv", "link.csv", "new/../U.csv"]:
            self.assert_refused(["stiefel-map", "exp", "U.csv", "xi.csv", "--out", out], "input")
        self.assertEqual(Path("U.csv").read_bytes(), before)

    def test_a_workspace_keeps_its_other_variables(self):
        command = ["stiefel-map", "exp", "U.csv", "xi.csv", "--out"]
        for _ in range(2):
            self.run_program(*command, "work.mat:V")
        scipy.io.savemat("work.mat", {"V": 1, "K": np.eye(3)})
        save_mat73("large.mat", {"K": np.eye(3)})
        for out in ["work.mat:V", "work.mat", "large.mat:V"]:
            before = Path(out.split(":")[0]).read_bytes()
            self.assert_refused([*command, out], "destroy")
            self.assertEqual(Path(out.split(":")[0]).read_bytes(), before)

    def test_the_program_imports_only_what_its_files_need(self):
        command = ["env", "PYTHONPROFILEIMPORTTIME=1", "stiefel-map", "exp", "U.csv", "xi.csv"]
        imported = set(self.run_program(*command).stderr.split())
        self.assertEqual(imported & {"numpy", "scipy", "h5py"}, {"numpy"})

    def test_an_unproven_distance_comes_with_its_lower_bound_and_can_be_given_up(self):
        np.save("A.npy", np.eye(4, 2))
        np.save("B.npy", np.vstack([np.cos(1.89) * np.eye(2), np.sin(1.89) * np.eye(2)]))
        length, said = self.map("dist", "A.npy", "B.npy", "--beta", 0.25)
        bound = float(said.split("lower bound ")[1].split()[0])
        self.assertTrue(0.5 * 1.89 * np.sqrt(2) <= bound < length[0, 0] < 2.56423, said)
        command = ["stiefel-map", "dist", "A.npy", "B.npy", "--beta", 0.25, "--time-limit", 0]
        self.assert_refused(command, "time limit", code=1)


if __name__ == "__main__":
    unittest.main()
