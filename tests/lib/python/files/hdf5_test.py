"""Plain HDF5 as h5py and libROM write it, and what is told of files that cannot be read."""

import errno
import unittest
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import scipy.sparse
from tools import ToolTest

RANDOM = np.random.default_rng(0)
BASES = np.array(
    [np.linalg.qr(np.eye(7, 3) + 0.05 * RANDOM.normal(size=(7, 3)))[0] for _ in range(4)]
)


class Files(ToolTest):
    def setUp(self):
        super().setUp()
        np.save("zero.npy", np.zeros((7, 3)))

    def call(self, *command, code=0):
        return self.run_program(*command, code=code).stderr

    def assert_reads(self, path, expected):
        self.call("stiefel-map", "exp", path, "zero.npy", "--out", "read.npy")
        np.testing.assert_allclose(np.load("read.npy"), expected, atol=1e-14, err_msg=path)

    def refusal(self, path):
        return self.call("stiefel-map", "dist", path, path, code=2)

    def test_datasets_have_the_shapes_that_h5py_shows(self):
        with h5py.File("a.h5", "w") as file:
            file["run 1/U"], file["complex"], file["label"] = BASES[0], 1j * BASES[1], "text"
            file.create_dataset("run 1/all", data=BASES, compression="gzip")
        self.assert_reads("a.h5:/run 1/U", BASES[0])
        self.assert_reads("a.h5:complex", 1j * BASES[1])
        self.assert_reads("a.h5:run 1/all[2]", BASES[2])
        self.assertIn("'run 1/U'", self.refusal("a.h5:missing"))
        self.assertIn("does not hold numbers", self.refusal("a.h5:label"))

    def test_a_stack_serves_as_a_list_with_its_index_at_either_end(self):
        for k, stack in enumerate((BASES, BASES.transpose(1, 2, 0))):
            with h5py.File("a.h5", "w") as file:
                file["U"], file["t"] = stack, np.arange(4.0)
            self.call("stiefel-interpolate", "--samples", "a.h5", "--at", "2", "--out", f"out{k}")
            result = np.load(f"out{k}/interpolated_000.npy")
            np.testing.assert_allclose(result, BASES[2], atol=1e-13)

    def test_the_flat_matrices_of_librom(self):
        for number in ("", "_000000"):
            with h5py.File("basis.000000", "w") as file:
                file[f"spatial_basis{number}"] = BASES[0].ravel()
                file[f"spatial_basis_num_rows{number}"] = [7]
                file[f"spatial_basis_num_cols{number}"] = [3]
                file[f"singular_value{number}"] = [3.0, 2, 1]
            self.assert_reads("basis.000000", BASES[0])
        with h5py.File("matrix.0", "w") as file:
            file.update(data=BASES[0].ravel(), num_rows=[7], num_cols=[3])
        self.assert_reads("matrix.0", BASES[0])

    def test_what_h5py_reads_is_read(self):
        with h5py.File("a.h5", "w", userblock_size=1024) as file:
            file.create_dataset("step9/U", data=BASES[0], compression="lzf", shuffle=True)
            file.update({"latest": h5py.SoftLink("/step9"), "step9/top": h5py.SoftLink("/")})
            file["broken"] = h5py.SoftLink("/nowhere")
        with h5py.File("b.h5", "w") as file:
            file["U"] = h5py.ExternalLink("a.h5", "step9/U")
        for path in ["a.h5", "a.h5:latest/U", "a.h5:latest", "b.h5"]:
            self.assert_reads(path, BASES[0])
        with mock.patch("fcntl.flock", side_effect=OSError(errno.ENOLCK, "No locks available")):
            self.assert_reads("a.h5", BASES[0])

    def test_a_virtual_stack_needs_all_its_sources(self):
        layout = h5py.VirtualLayout(BASES.shape, float)
        for k, basis in enumerate(BASES):
            with h5py.File(f"{k}.h5", "w") as file:
                layout[k] = h5py.VirtualSource(file.create_dataset("U", data=basis))
        with h5py.File("all.h5", "w") as file:
            file.create_virtual_dataset("U", layout)
        self.assert_reads("all.h5[2]", BASES[2])
        Path("2.h5").unlink()
        self.assertIn("missing: 2.h5", self.refusal("all.h5[2]"))

    def test_a_broken_link_does_not_drop_a_sample(self):
        with h5py.File("a.h5", "w") as file:
            file.update(U0=BASES[0], U1=BASES[1], U2=h5py.ExternalLink("gone.h5", "U"))
        command = ["stiefel-interpolate", "--samples", "a.h5", "--barycentre", "--out", "out"]
        self.assertIn("'U2' is a link to gone.h5", self.call(*command, code=2))
        self.assertIn("gone.h5", self.refusal("a.h5:U2"))
        self.assert_reads("a.h5:U1", BASES[1])

    def test_each_basis_goes_with_its_own_parameter(self):
        t, back = np.arange(4) / 4, slice(None, None, -1)
        named = lambda form, keys: {form.format(x): u for x, u in zip(keys, BASES)}
        for contents, variable, refusal in [
            ({"t": 2 * t, "U": BASES[back], "fine/t": t, "fine/U": BASES}, ":fine/U", ""),
            ({"t": t, "data/U": BASES}, "", ""),
            ({"t": t[back], **named("t={}/U", t)}, "", ""),
            ({"t": t[back], **named("U{}", range(4)[back])}, "", ""),
            (named("run{}/U", "7153") | {f"run{k}/t": x for k, x in zip("7153", t)}, "", ""),
            ({"t": t, "U": BASES[back], "fine/U": BASES}, ":fine/U", "may belong to 'U'"),
            ({"t": t[back], **named("t={:.1f}/U", t)}, "", "ambiguous"),
            ({"t": t, **named("U_0p{}", [0, 25, 5, 75])}, "", "ambiguous"),
            ({"t": [3, 2, 1, 0], **named("t={}/U", range(4))}, "", "ambiguous"),
        ]:
            Path("a.h5").unlink(missing_ok=True)
            with h5py.File("a.h5", "w") as file:
                file.update(contents)
            command = ["stiefel-interpolate", "--samples", f"a.h5{variable}", "--align", "none"]
            said = self.call(*command, "--at", "0.25", "--out", "out", code=2 if refusal else 0)
            self.assertIn(refusal, said)
            self.assert_close(np.load("out/interpolated_000.npy"), BASES[1])

    def test_a_locked_file_is_not_called_damaged(self):
        with h5py.File("a.h5", "w") as file:
            file["U"] = BASES[0]
            file.flush()
            self.assertIn("locked", self.refusal("a.h5"))
        Path("cut.h5").write_bytes(Path("a.h5").read_bytes()[:900])
        self.assertIn("damaged", self.refusal("cut.h5"))

    def test_sparse_coordinates_in_one_member(self):
        sparse = scipy.sparse.coo_matrix(BASES[0])
        coords = np.stack([sparse.row, sparse.col])
        np.savez("a.npz", coords=coords, data=sparse.data, shape=sparse.shape, format=b"coo")
        self.assert_reads("a.npz", BASES[0])

    def test_other_formats_get_the_list_of_those_that_are_read(self):
        petsc = np.array([1211216, 3, 3, 0], ">i4").tobytes()
        for start in (petsc, b"# vtk DataFile Version 3.0\n", b'<?xml version="1.0"?>\n<VTKFile>'):
            Path("a.dat").write_bytes(start)
            self.assertIn("these are read: .npy", self.refusal("a.dat"))

    def test_a_list_with_both_decimal_marks_is_refused_at_the_cell(self):
        np.save("U.npy", BASES)
        Path("list.csv").write_text("t;file\n0,5;U.npy[0]\n750;U.npy[1]\n1.250;U.npy[2]\n")
        command = ["stiefel-interpolate", "--samples", "list.csv", "--at", "1", "--out", "out"]
        self.assertRegex(self.call(*command, code=2), r"4: t is '1.250'")


if __name__ == "__main__":
    unittest.main()
