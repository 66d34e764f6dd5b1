"""Stacks and workspaces as NumPy, SciPy, Octave and MATLAB lay them out."""

import struct
import unittest
import zipfile
import zlib
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import scipy.io
from programs import save_mat73
from stiefel.files.paths import parse_path
from stiefel.files.reader import Reader
from tools import ToolTest


def mat5_element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def mat5_variable(array_class, *elements):
    body = mat5_element(6, struct.pack("<II", array_class, 0)) + b"".join(elements)
    return mat5_element(14, body)


def mat5_objects():
    """An object, a function handle, and the matrix without a name that holds their insides."""

    def header(sizes, name):
        return mat5_element(5, struct.pack("<ii", *sizes)) + mat5_element(1, name)

    numbers = mat5_element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    names = [mat5_element(1, name) for name in [b"when", b"MCOS", b"datetime"]]
    opaque = mat5_variable(17, *names, mat5_variable(13, header((6, 1), b""), numbers))
    handle = mat5_variable(16, header((1, 1), b"f"), opaque)
    return [opaque, handle, mat5_variable(9, header((1, 16), b""), mat5_element(2, bytes(16)))]


class Stacks(ToolTest):
    def setUp(self):
        super().setUp()
        self.bases = np.stack([self.point(7, 3) for _ in range(12)])
        np.save("zero.npy", np.zeros((7, 3)))

    def assert_reads(self, name, expected, *words):
        with self.subTest(name):
            found, notes = self.map("retract", name, "zero.npy")
            self.assert_close(found, expected, 1e-14)
            for word in words:
                self.assertIn(word, notes)

    def assert_file_refused(self, name, *words):
        with self.subTest(name):
            self.assert_refused(["stiefel-map", "retract", name, "zero.npy"], name, *words)

    def assert_slices_are_read(self, bases):
        last = np.moveaxis(bases, 0, 2)
        t = np.arange(12.0)
        np.save("c.npy", bases)
        np.save("f.npy", np.asfortranarray(bases).astype(bases.dtype.newbyteorder(">")))
        np.savez("one.npz", t=t, U=bases)
        np.savez_compressed("packed.npz", bases)
        np.savez_compressed("many.npz", *bases, t=t)
        with mock.patch("zipfile.ZIP64_LIMIT", 16):
            np.savez("zip64.npz", U=bases)
        scipy.io.savemat("v6.mat", {"t": t, "U": last})
        scipy.io.savemat("v7.mat", {"U": last, "D": 2 * last}, do_compression=True)
        scipy.io.savemat("many.mat", {f"U{i + 1}": u for i, u in enumerate(bases)})
        save_mat73("v73.mat", {"U": last})
        save_mat73("chunks.mat", {"U": last}, compression="gzip", chunks=(5, 2, 3))
        names = ["c.npy", "f.npy", "one.npz", "one.npz:U", "packed.npz", "many.npz", "zip64.npz"]
        for name in [*names, "v6.mat", "v7.mat:U", "many.mat", "v73.mat", "chunks.mat"]:
            for i in [2, 11]:
                self.assert_reads(f"{name}[{i}]", bases[i])
            self.assert_file_refused(f"{name}[12]", "has 12")
        self.assert_reads("many.npz:arr_10", bases[10])

    def test_real_slices(self):
        self.assert_slices_are_read(self.bases)

    def test_complex_slices(self):
        self.assert_slices_are_read(np.stack([self.complex_point(7, 3) for _ in range(12)]))

    def test_a_stack_larger_than_what_is_read_at_once_in_any_order(self):
        stack = self.random.randn(40, 5, 2)
        np.save("f.npy", np.asfortranarray(stack))
        np.savez("f.npz", np.asfortranarray(stack))
        np.savez_compressed("c.npz", stack)
        save_mat73("v73.mat", {"U": np.moveaxis(stack, 0, 2)})
        for name in ["f.npy", "f.npz", "c.npz", "v73.mat"]:
            reader = Reader(print)
            with mock.patch("stiefel.files.reader._WINDOW_ENTRIES", 30):
                for k in [*range(40), *self.random.permutation(40)]:
                    self.assert_close(reader.read(parse_path(f"{name}[{k}]"), bool)[0], stack[k], 0)

    def test_the_order_of_named_matrices(self):
        a, b, c = self.bases[:3]
        np.savez("decimal.npz", **{"t_0.5": c, "t_-1": a, "t_0.25": b})
        for i, expected in enumerate([a, b, c]):
            self.assert_reads(f"decimal.npz[{i}]", expected, "not the order in which")
        np.savez("words.npz", low=a, middle=b, high=c)
        self.assert_file_refused("words.npz[0]", "do not give their order")
        self.assert_file_refused("words.npz", "'low', 'middle', 'high'")

    def test_what_is_no_stack(self):
        np.save("stack.npy", self.bases)
        np.savetxt("U.txt", self.bases[0])
        np.savez("two.npz", U=self.bases, D=self.bases)
        self.assert_file_refused("stack.npy", "[0]")
        self.assert_file_refused("stack.npy[-1]", "from 0")
        self.assert_file_refused("zero.npy[0]", "not a stack")
        self.assert_file_refused("U.txt[0]", "text")
        self.assert_file_refused("two.npz[0]", "'U', 'D'")

    def test_damage_in_one_slice_is_found_when_another_is_read(self):
        bases = np.broadcast_to(self.bases[0], (7000, 7, 3))
        np.savez("a.npz", bases)
        damaged = bytearray(Path("a.npz").read_bytes())
        damaged[-1000] ^= 1
        Path("a.npz").write_bytes(damaged)
        with zipfile.ZipFile("a.npz") as archive:
            self.assertEqual(archive.testzip(), "arr_0.npy")
        self.assert_file_refused("a.npz[0]", "damaged")

    def test_a_matrix_beside_objects(self):
        u = self.bases[0]
        scipy.io.savemat("plain.mat", {"U": u})
        plain = Path("plain.mat").read_bytes()
        packed = [zlib.compress(element) for element in mat5_objects()]
        for objects in [mat5_objects(), [struct.pack("<II", 15, len(z)) + z for z in packed]]:
            before = plain[:128] + objects[0] + objects[1]
            Path("both.mat").write_bytes(before + plain[128:] + objects[2])
            Path("none.mat").write_bytes(before + objects[2])
            self.assert_only_the_matrix_is_read(u)
        for name, variables in [("both.mat", {"U": u}), ("none.mat", {})]:
            save_mat73(name, variables)
            with h5py.File(name, "r+") as file:
                file.create_group("#refs#")
                file.create_group("f").attrs["MATLAB_class"] = np.bytes_("function_handle")
                file["when"] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], dtype="u4")
                file["when"].attrs["MATLAB_class"] = np.bytes_("datetime")
                file["title"] = np.array([[104], [105]], dtype="u2")
                file["title"].attrs["MATLAB_class"] = "char"
        self.assert_only_the_matrix_is_read(u)

    def assert_only_the_matrix_is_read(self, u):
        self.assert_reads("both.mat", u)
        self.assert_reads("both.mat:U", u)
        self.assert_file_refused("both.mat:when", "object")
        self.assert_file_refused("none.mat", "no numeric matrix", "'when'")


if __name__ == "__main__":
    unittest.main()
