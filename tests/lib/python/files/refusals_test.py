"""A bad binary matrix file gets an error that names the file and the cause."""

import struct
import unittest
import zipfile
import zlib
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse
from programs import save_mat73
from tools import ToolTest


class Refusals(ToolTest):
    def setUp(self):
        super().setUp()
        self.u = self.point(40, 3)
        np.save("good.npy", self.u)

    def assert_file_refused(self, name, *words):
        with self.subTest(name=name, words=words):
            self.assert_refused(["stiefel-map", "dist", "good.npy", name], name, *words)

    def test_matrices_that_are_no_basis(self):
        with_nan = self.u.copy()
        with_nan[4, 1] = np.nan
        for matrix, *words in [
            (self.u.T, "transposed"),
            (self.u[:, :2], "40x2", "good.npy", "40x3"),
            (self.u * [1, 1.01, 1], "far from orthonormal", "column 2"),
            (self.u * [1, 1, 1.01j], "far from orthonormal", "column 3 has length 1.01"),
            (self.u @ [[1, 0.6j, 0], [0, 0.8, 0], [0, 0, 1]], "1 and 2", "product 0.6"),
            (with_nan, "NaN", "row 5, column 2"),
            (np.zeros((0, 3)), "empty"),
            (np.zeros((2, 4, 3)), "3 dimensions"),
        ]:
            np.save("bad.npy", matrix)
            scipy.io.savemat("bad.mat", {"U": matrix})
            self.assert_file_refused("bad.npy", *words)
            self.assert_file_refused("bad.mat", *words)

    def test_other_contents(self):
        np.save("objects.npy", np.array([{}, []], dtype=object))
        np.save("records.npy", np.zeros(3, dtype=[("a", "f8")]))
        with zipfile.ZipFile("sheet.xlsx", "w") as archive:
            archive.writestr("xl/workbook.xml", "<workbook/>")
        scipy.io.savemat("many.mat", {"A": self.u, "B": self.u, "S": scipy.sparse.eye(3)})
        Path("folder.npy").mkdir()
        self.assert_file_refused("objects.npy", "astype")
        self.assert_file_refused("records.npy", "records")
        self.assert_file_refused("sheet.xlsx", "export CSV")
        self.assert_file_refused("many.mat", "'A', 'B'", "many.mat:VARIABLE")
        self.assert_file_refused("many.mat:C", "no such variable")
        self.assert_file_refused("many.mat:S", "3x3")
        self.assert_file_refused("folder.npy", "folder")
        self.assert_file_refused("absent.npy", "No such file")

    def test_truncated_files(self):
        np.save("a.npy", self.u)
        scipy.io.mmwrite("a.mtx", self.u)
        scipy.io.savemat("v4.mat", {"U": self.u}, format="4")
        scipy.io.savemat("v5.mat", {"U": self.u})
        scipy.io.savemat("v7.mat", {"U": self.u}, do_compression=True)
        save_mat73("v73.mat", {"U": self.u})
        np.savez("a.npz", self.u)
        for name in ["a.npy", "a.npz", "a.mtx", "v4.mat", "v5.mat", "v7.mat", "v73.mat"]:
            whole = Path(name).read_bytes()
            for length in [60, 140, len(whole) // 2, len(whole) - 30]:
                Path(name).write_bytes(whole[:length])
                self.assert_file_refused(name, "truncated")

    def test_damage_inside_a_compressed_variable(self):
        scipy.io.savemat("a.mat", {"U": self.point(4000, 3)})
        whole = Path("a.mat").read_bytes()
        header, variable = whole[:128], whole[128:]
        one_bit_off = bytearray(zlib.compress(variable, 0))
        one_bit_off[-12] ^= 1
        for packed, word in [
            (one_bit_off, "check"),
            (zlib.compress(variable[:-8]), "promises"),
            (zlib.compress(variable.replace(struct.pack("i", 4000), b"zzz\0", 1)), "promise"),
        ]:
            Path("a.mat").write_bytes(header + struct.pack("II", 15, len(packed)) + packed)
            self.assert_file_refused("a.mat", word)
            self.assert_file_refused("a.mat:U", word)

    def test_a_failed_write_names_its_file_and_leaves_nothing(self):
        before = set(Path().iterdir())
        for name in ["V.mat", "V.npy"]:
            limited = f"trap '' XFSZ; ulimit -f 0; stiefel-map log good.npy good.npy --out {name}"
            self.assert_refused(["sh", "-c", limited], "cannot write", name)
        self.assertEqual(set(Path().iterdir()), before)

    def test_headers_that_promise_too_much(self):
        for shape in [
            (10**8, 20),
            (10**12, 10**6),
            (2**63, 2),
            (2**64 + 40, 3),
            (-40, -3),
        ]:
            with open("huge.npy", "wb") as file:
                header = {"descr": "<f8", "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)
                file.write(self.u.tobytes())
            self.assert_file_refused("huge.npy", "header")
        for version in "45":
            scipy.io.savemat("a.mat", {"U": self.u}, format=version)
            sizes, larger = struct.pack("ii", 40, 3), struct.pack("ii", 10**7, 3)
            Path("a.mat").write_bytes(Path("a.mat").read_bytes().replace(sizes, larger))
            self.assert_file_refused("a.mat", "promise")
        save_mat73("v73.mat", {})
        with h5py.File("v73.mat", "r+") as file:
            unwritten = file.create_dataset("U", (3, 10**7), "f8", chunks=True)
            unwritten.attrs["MATLAB_class"] = np.bytes_("double")
        self.assert_file_refused("v73.mat", "promises")


if __name__ == "__main__":
    unittest.main()
