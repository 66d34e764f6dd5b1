"""Files that NumPy, SciPy, pandas, h5py and Octave really write, and ours read back by them."""

import unittest
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from programs import save_mat73
from tools import ToolTest


class Interop(ToolTest):
    def setUp(self):
        super().setUp()
        self.u = self.point(7, 3)

    def copy(self, name, shape, *more):
        np.save("zero.npy", np.zeros(shape))
        return ("retract", name, "zero.npy", *more)

    def assert_reads(self, name, expected=None, rounded=0.0):
        expected = self.u if expected is None else expected
        with self.subTest(name):
            found, notes = self.map(*self.copy(name, expected.shape))
            self.assert_close(found, expected, rounded or 1e-14)
            self.assert_close(found.conj().T @ found, np.eye(found.shape[1]))
            self.assertEqual("re-orthonormalised" in notes, rounded > 0)

    def write(self, source, target):
        self.run_program("stiefel-map", *self.copy(source, self.u.shape, "--out", target))

    def test_npy(self):
        long = self.point(6000, 3)
        for order in "CF":
            for number, dtype in enumerate(["<f8", ">f8", "<f4", ">f4"]):
                name = f"{order}{number}.npy"
                np.save(name, np.array(long, dtype=dtype, order=order))
                self.assert_reads(name, long, rounded=1e-6 if "4" in dtype else 0)
        for version in [(2, 0), (3, 0)]:
            with open("later.npy", "wb") as file:
                np.lib.format.write_array(file, self.u, version)
            self.assert_reads("later.npy")
        np.save("vector.npy", self.u[:, 0])
        self.assert_reads("vector.npy", self.u[:, :1])
        scipy.io.savemat("vector.mat", {"u": self.u[:, 0]})
        self.assert_reads("vector.mat", self.u[:, :1])

    def test_every_kind_of_integer(self):
        for dtype in ["?", "i1", "u1", ">i2", "u2", "i4", "u4", "i8", "u8"]:
            basis = np.eye(4, 2, dtype=dtype)
            np.save("whole.npy", basis)
            scipy.io.savemat("whole.mat", {"U": basis})
            scipy.io.mmwrite("whole.mtx", basis.astype("u8"))
            for name in ["whole.npy", "whole.mat", "whole.mtx"]:
                self.assert_reads(name, np.eye(4, 2))

    def test_text_from_numpy_and_pandas(self):
        for u in [self.u, self.u[:, :2], self.u[:, :1]]:
            np.savetxt("plain.txt", u, header="modes, at t = 1", footer="end")
            np.savetxt("tabs.txt", u, delimiter="\t", newline="\r\n")
            frame = pd.DataFrame(u)
            frame.to_csv("indexed.csv")
            frame.to_csv("german.csv", sep=";", decimal=",", encoding="utf-8-sig")
            frame.to_csv("wide.tsv", sep="\t", encoding="utf-16")
            frame.to_csv("headless.csv", header=False)
            frame.to_csv("spaces.txt", sep=" ")
            frame.add_prefix("mode ").to_csv("named.csv", index=False)
            frame.rename_axis("node").to_csv("axis.csv")
            if u.shape[1] > 1:
                frame.to_csv("numbered.csv", index=False)
            for file in [*Path().glob("*.?sv"), *Path().glob("*.txt")]:
                self.assert_reads(file.name, u)
                file.unlink()
        np.savetxt("short.csv", self.u, fmt="%.6g", delimiter=",")
        self.assert_reads("short.csv", rounded=1e-5)

    def test_matrix_market(self):
        reflection = np.eye(3) - 2 / 3
        turn = np.array([[0.0, -1], [1, 0]])
        for matrix in [self.u, reflection, turn, np.eye(3, 2, dtype=int)]:
            scipy.io.mmwrite("dense.mtx", matrix, comment="a basis", precision=17)
            scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(matrix), precision=17)
            self.assert_reads("dense.mtx", matrix)
            self.assert_reads("sparse.mtx", matrix)

    def test_mat(self):
        other = self.point(7, 3)
        scipy.io.savemat("v4.mat", {"U": self.u}, format="4")
        scipy.io.savemat("v5.mat", {"t": 0.5, "modes": self.u, "about": "text", "s": {"a": 1}})
        scipy.io.savemat("v7.mat", {"A": other, "B": self.u}, do_compression=True)
        scipy.io.savemat("single.mat", {"U": self.u.astype("f4")})
        save_mat73("v73.mat", {"U": self.u})
        save_mat73("packed.mat", {"A": other, "B": self.u.astype("f4")}, compression="gzip")
        for name in ["v4.mat", "v5.mat", "v5.mat:modes", "v7.mat:B", "v73.mat"]:
            self.assert_reads(name)
        self.assert_reads("v7.mat:A", other)
        self.assert_reads("single.mat", rounded=1e-6)
        self.assert_reads("packed.mat:B", rounded=1e-6)

    def test_complex_matrices_in_both_directions(self):
        z = self.complex_point(7, 3)
        np.save("z.npy", z)
        np.save("single.npy", np.asfortranarray(z, ">c8"))
        scipy.io.savemat("v4.mat", {"U": z}, format="4")
        scipy.io.savemat("v7.mat", {"U": z}, do_compression=True)
        save_mat73("v73.mat", {"U": z})
        scipy.io.mmwrite("dense.mtx", z, precision=17)
        scipy.io.mmwrite("sparse.mtx", scipy.sparse.coo_matrix(z), precision=17)
        for name in ["z.npy", "v4.mat", "v7.mat", "v73.mat", "dense.mtx", "sparse.mtx"]:
            self.assert_reads(name, z)
        self.assert_reads("single.npy", z, rounded=1e-6)
        for symmetry, matrix in [
            ("hermitian", np.array([[0.6, 0.8j], [-0.8j, -0.6]])),
            ("symmetric", np.array([[0.6, 0.8j], [0.8j, 0.6]])),
        ]:
            scipy.io.mmwrite("half.mtx", matrix, symmetry=symmetry)
            self.assert_reads("half.mtx", matrix)
        for source, target, read in [
            ("z.npy", "a.npy", np.load),
            ("z.npy", "b.mtx", scipy.io.mmread),
            ("z.npy", "c.mat", lambda f: scipy.io.loadmat(f)["U"]),
            ("v73.mat", "d.mat", lambda f: h5py.File(f)["U"][()].view(complex).T),
        ]:
            with self.subTest(target):
                self.write(source, target)
                self.assert_close(read(target), z, 1e-14)

    def test_python_reads_ours(self):
        save_mat73("v73.mat", {"modes": self.u})
        pd.DataFrame(self.u).to_csv("german.csv", sep=";", decimal=",")
        for source, target, read in [
            ("v73.mat", "a.npy", np.load),
            ("a.npy", "b.csv", lambda f: np.loadtxt(f, delimiter=",")),
            ("a.npy", "c.txt", np.loadtxt),
            ("a.npy", "d.mtx", scipy.io.mmread),
            ("a.npy", "e.mat", lambda f: scipy.io.loadmat(f)["U"]),
            ("a.npy", "f.mat:basis_2", lambda _: scipy.io.loadmat("f.mat")["basis_2"]),
            ("v73.mat", "g.mat", lambda f: h5py.File(f)["modes"][()].T),
            (
                "german.csv",
                "h.csv",
                lambda f: pd.read_csv(f, sep=";", decimal=",", header=None),
            ),
        ]:
            with self.subTest(target):
                self.write(source, target)
                self.assert_close(np.asarray(read(target)), self.u, 1e-14)

    def test_octave_in_both_directions(self):
        np.save("U.npy", self.u)
        for name in ["ours.mat", "ours.csv", "ours.txt"]:
            self.write("U.npy", name)
        script = """
            load ours.mat
            assert(csvread('ours.csv'), U); assert(load('ours.txt'), U);
            save -v4 v4.mat U; save -v6 v6.mat U; save -v7 v7.mat U; save text.mat U
            save -ascii short.txt U; save -ascii -double -tabs long.txt U
            csvwrite('comma.csv', U); dlmwrite('semicolon.csv', U, ';');
            S = single(U); save -v7 single.mat S
            Z = cat(3, U, 1i * U); save -v7 stack.mat Z
            Q = [0.6 -0.8; 0.8 0.6]; n = 3; s = 'text'; c = {1}; save -hdf5 all.h5 Q Z n s c
            M = sparse(4 * eye(7)); save -v7 mass.mat M; save -v6 mass6.mat M
        """
        self.run_program("octave-cli", "--norc", "--no-history", "--eval", script)
        for name in [
            "v4.mat",
            "v6.mat",
            "v7.mat:U",
            "text.mat",
            "text.mat:U",
            "long.txt",
        ]:
            self.assert_reads(name)
        self.assert_reads("stack.mat[1]", 1j * self.u)
        self.assert_reads("all.h5[1]", 1j * self.u)
        self.assert_reads("all.h5:Q", np.array([[0.6, -0.8], [0.8, 0.6]]))
        np.save("half.npy", self.u / 2)
        for mass in ["mass.mat", "mass6.mat"]:
            found, _ = self.map(*self.copy("half.npy", self.u.shape, "--mass", mass))
            self.assert_close(found, self.u / 2)
        self.assert_reads("comma.csv")
        self.assert_reads("semicolon.csv")
        self.assert_reads("short.txt", rounded=1e-7)
        self.assert_reads("single.mat", rounded=1e-6)


if __name__ == "__main__":
    unittest.main()
