"""stiefel-map --mass against the same maps on RU, where M = RᵀR, and from every kind of file."""

import unittest
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from programs import save_mat73
from tools import ToolTest


class Mass(ToolTest):
    def setUp(self):
        super().setUp()
        widths = self.random.uniform(0.01, 1, 13)
        diagonals = [widths[1:-1], 2 * (widths[:-1] + widths[1:]), widths[1:-1]]
        self.mass = scipy.sparse.diags(diagonals, [-1, 0, 1])
        self.root = np.linalg.cholesky(self.mass.toarray()).T
        scipy.io.mmwrite("M.mtx", self.mass, precision=17)
        self.u = self.point(12, 2)
        self.v = np.linalg.qr(self.u + 0.1 * self.random.randn(12, 2))[0]
        self.save(U=self.u, V=self.v)
        self.distance = self.map("subspace-dist", "RU.npy", "RV.npy")[0]

    def save(self, **matrices):
        for name, matrix in matrices.items():
            np.save(f"R{name}.npy", matrix)
            np.save(f"{name}.npy", np.linalg.solve(self.root, matrix))

    def test_every_operation(self):
        for u in [self.u, self.complex_point(12, 2)]:
            step = 0.1 * self.random.randn(12, 2)
            xi = step - u @ (u.conj().T @ step + step.T @ u) / 2
            left, _, right = np.linalg.svd(u + xi, full_matrices=False)
            self.save(U=u, V=left @ right, xi=xi)
            for operation, second, factor in [
                *((name, "xi", self.root) for name in ["exp", "retract", "subspace-exp"]),
                *((name, "V", self.root) for name in ["log", "inverse", "subspace-log"]),
                ("dist", "V", np.eye(1)),
                ("subspace-dist", "V", np.eye(1)),
                ("principal-angles", "V", np.eye(2)),
            ]:
                with self.subTest(operation, kind=u.dtype):
                    found, _ = self.map(operation, "U.npy", f"{second}.npy", "--mass", "M.mtx")
                    expected, _ = self.map(operation, "RU.npy", f"R{second}.npy")
                    self.assert_close(factor @ found, expected)

    def test_a_geodesic_may_leave_the_span_of_its_ends(self):
        self.save(V=self.u * [1, -1])
        self.run_program(
            "stiefel-map", "log", "U.npy", "V.npy", "--mass", "M.mtx", "--out", "xi.npy"
        )
        self.assertAlmostEqual(np.linalg.norm(self.root @ np.load("xi.npy")), np.pi, 9)
        found, _ = self.map("exp", "U.npy", "xi.npy", "--mass", "M.mtx")
        self.assert_close(found, np.load("V.npy"), 1e-9)

    def test_every_format(self):
        for kind in ["csr", "csc", "coo", "dia"]:
            scipy.sparse.save_npz(kind, self.mass.asformat(kind))
        scipy.sparse.save_npz("bsr", self.mass.tobsr((2, 3)), compressed=False)
        scipy.io.mmwrite("general.mtx", self.mass, precision=17, symmetry="general")
        scipy.io.savemat("v4.mat", {"M": self.mass}, format="4")
        workspace = {"M": self.mass, "U": self.u, "C": np.eye(3)}
        scipy.io.savemat("v7.mat", workspace, do_compression=True)
        save_mat73("v73.mat", workspace)
        pd.DataFrame(self.mass.toarray()).to_csv("dense.csv", index=False)
        for file in [*Path().glob("*.npz"), *Path().glob("*.m??"), "dense.csv"]:
            with self.subTest(str(file)):
                found, _ = self.map("subspace-dist", "U.npy", "V.npy", "--mass", file)
                self.assert_close(found, self.distance)

    def test_weights_and_rounded_text(self):
        weights = self.mass.diagonal()
        self.root = np.diag(np.sqrt(weights))
        self.save(U=self.u, V=self.v)
        scipy.io.savemat("w.mat", {"w": weights})
        pd.DataFrame(np.load("U.npy")).to_csv("U.csv", index=False, float_format="%.6g")
        found, notes = self.map("subspace-dist", "U.csv", "V.npy", "--mass", "w.mat")
        self.assert_close(found, self.distance, 1e-5)
        self.assertIn("U.csv: re-orthonormalised", notes)

    def test_refusals(self):
        dense = self.mass.toarray()
        for matrix, *words in [
            (np.triu(dense), "bad.npy", "not symmetric"),
            (-dense.diagonal(), "bad.npy", "not positive"),
            (np.eye(12) - 0.9 * (np.ones((12, 12)) - np.eye(12)), "bad.npy", "positive"),
            (dense[1:, 1:], "bad.npy", "11x11", "12 rows"),
            (dense + 0j, "bad.npy", "complex"),
            (4 * dense, "U.npy", "length 2 under the mass matrix"),
        ]:
            np.save("bad.npy", matrix)
            command = ["stiefel-map", "dist", "U.npy", "V.npy", "--mass", "bad.npy"]
            self.assert_refused(command, *words)
        self.assert_refused(["stiefel-map", "dist", "U.npy", "V.npy"], "--mass")
        self.assert_refused([*command, "--out", "bad.npy"], "overwrite")
        members = {"format": b"csr", "shape": (12, 12), "data": np.ones(12)}
        np.savez("rows.npz", **members, indices=np.arange(1, 13), indptr=np.arange(13))
        np.savez("starts.npz", **members, indices=np.arange(12), indptr=np.arange(13) * 2)
        for name in ["rows.npz", "starts.npz"]:
            self.assert_refused([*command[:-1], name], name, "damaged")


if __name__ == "__main__":
    unittest.main()
