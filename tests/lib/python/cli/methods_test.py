"""stiefel-interpolate on long curves, on simulations' files, and with saved models."""

import json
import shutil
import unittest
from pathlib import Path

import curves
import numpy as np
import scipy.io
from programs import rows_of, subspace_error
from scipy import sparse
from scipy.linalg import expm
from tools import ToolTest

TOOL = "stiefel-interpolate"
NODES = np.linspace(0, 1, 9)
VERSION_1 = Path(__file__).resolve().parents[3] / "stored-data/release-1.1/model"


class Methods(ToolTest):
    def setUp(self):
        super().setUp()
        self.curve = curves.winding(150, 3, turn=1.0)
        self.bases = np.array([self.curve(t) for t in NODES])
        self.save(NODES, self.bases)

    @staticmethod
    def save(nodes, matrices, header="t,file"):
        for k, matrix in enumerate(matrices):
            np.save(f"U{k}.npy", matrix)
        rows = [f"{t},U{k}.npy" for k, t in enumerate(nodes)]
        Path("list.csv").write_text("\n".join([header, *rows]) + "\n")

    def at(self, t, *flags, source=("--samples", "list.csv"), column="file"):
        self.result = self.run_program(TOOL, *source, "--at", t, "--out", "out", *flags)
        self.row = rows_of("out/index.csv")[0]
        return np.load(f"out/{self.row[column]}")

    def test_without_a_method_a_curve_that_one_chart_cannot_hold_is_still_right(self):
        nodes = np.arange(0, 401, 40)
        self.save(nodes, [curves.rotation(t) for t in nodes])
        self.assert_close(self.at(20), curves.rotation(20))
        found = self.at(20, "--chart", "cayley")
        self.assert_close(found, curves.rotation(20), 10 * float(self.row["error_estimate"]))
        self.assertIn("chart cayley", self.result.stderr.splitlines()[-1])
        self.assert_refused(
            [TOOL, "--samples", "list.csv", "--at", 20, "--out", "out", "--method", "single"],
            "--method auto",
            code=1,
        )
        nodes = np.arange(0, 201, 20)
        self.save(nodes, [curves.ray(t) for t in nodes])
        self.assertLess(subspace_error(self.at(10, "--align", "procrustes"), curves.ray(10)), 1e-12)

    def test_estimate_derivative_and_suggestions(self):
        found = self.at(0.06, "--method", "auto", "--derivative", "--suggest", 3)
        ratio = float(self.row["error_estimate"]) / np.linalg.norm(found - self.curve(0.06))
        self.assertTrue(0.1 < ratio < 10, ratio)
        self.assert_close(
            np.load(f"out/{self.row['derivative']}"), curves.slope(self.curve, 0.06), 1e-4
        )
        suggested = [float(row["t"]) for row in rows_of("out/next_samples.csv")]
        self.assertEqual(len(set(suggested) - set(NODES)), 3)

    def test_validation_shows_the_nearest_sample_and_survives_nearly_equal_nodes(self):
        nodes = np.r_[NODES, 0.5 + 1e-15]
        self.save(nodes, [self.curve(t) @ self.point(3, 3) for t in nodes])
        for method in ["single", "auto"]:
            self.at(0.3, "--validate", "--align", "procrustes", "--method", method)
            self.assertIn("U9.npy", self.result.stderr)
            rows = rows_of("out/validation.csv")
            least = min(float(row["rms_subspace_error"]) for row in rows[:-2])
            best = next(row for row in rows if row["best"] == "true")
            self.assertLess(float(best["rms_subspace_error"]), least * (1 + 1e-8))
            step = subspace_error(self.curve(0.5), self.curve(0.625))
            self.assertEqual(rows[-1]["method"], "nearest")
            self.assertAlmostEqual(float(rows[-1]["rms_subspace_error"]) / step, 1, delta=0.3)

    def test_lists_as_spreadsheets_save_them(self):
        expected = self.at(0.3)
        text = Path("list.csv").read_text()
        for changed in ["sep=|\n" + text.replace(",", "|"), 'Run 7, "bases";;\n,,\nby me\n' + text]:
            Path("list.csv").write_text(changed)
            self.assert_close(self.at(0.3), expected, 0)
        Path("list.csv").write_text(changed + "x,U0.npy\n")
        self.assert_refused(
            [TOOL, "--samples", "list.csv", "--at", 0.3, "--out", "out"], "list.csv:14"
        )
        for name in ["margin", "Error_Estimate", "projected"]:
            Path("list.csv").write_text(text.replace("t,file", f"{name},file"))
            self.at(0.3)
            self.assertEqual(self.row[f"parameter_{name}"], "0.3")
        Path("list.csv").write_text("file\nU0.npy\nU0.npy\n")
        self.run_program(TOOL, "--samples", "list.csv", "--barycentre", "--out", "out")
        self.assert_close(np.load("out/barycentre.npy"), self.bases[0])

    def test_stacks(self):
        expected = self.at(0.3)
        np.save("all.npy", self.bases)
        np.savez("all.npz", t=NODES, bases=self.bases)
        self.assert_close(self.at(0.3, source=("--samples", "all.npz")), expected, 0)
        Path("list.csv").write_text("t,file\n" + "".join(f"{t},all.npy\n" for t in NODES))
        self.assert_close(self.at(0.3), expected, 0)
        scipy.io.savemat("all.mat", {"t": NODES, "U": self.bases.transpose(1, 2, 0)})
        self.run_program(TOOL, "--samples", "all.mat", "--at", 0.3, "--out", "out")
        self.assert_close(scipy.io.loadmat("out/interpolated_000.mat")["U"], expected, 0)
        self.assert_refused(
            [TOOL, "--samples", "all.npy", "--at", 0.3, "--out", "out"], "variable t"
        )

    def test_snapshots_with_a_mass_matrix_give_bases_operators_and_an_svd(self):
        mass, root = curves.mass_matrix(150)
        scipy.io.mmwrite("M.mtx", sparse.coo_matrix(mass))
        A = sparse.random(150, 150, 0.05, random_state=1)
        scipy.io.savemat("A.mat", {"A": A.tocsc()})
        right = curves.winding(6, 3, turn=0.5, seed=2)
        snapshots = lambda t: np.linalg.solve(root, self.curve(t)) * [4, 2 + t, 0.1] @ right(t).T
        self.save(NODES, [snapshots(t) for t in NODES])
        flags = ["--mass", "M.mtx", "--rank", 2, "--method", "auto"]
        U = self.at(0.3, *flags, "--project", "A.mat")
        self.assert_close(U.T @ mass @ U, np.eye(2))
        self.assertLess(subspace_error(root @ U, self.curve(0.3)[:, :2]), 1e-6)
        self.assert_close(np.load(f"out/{self.row['projected']}"), U.T @ A @ U, 1e-10)
        U = self.at(0.3, *flags, "--svd")
        values, V = (np.load(f"out/{self.row[name]}") for name in ("values", "right"))
        self.assert_close(
            root @ U * values.T @ V.T, self.curve(0.3)[:, :2] * [4, 2.3] @ right(0.3)[:, :2].T, 1e-4
        )
        self.assert_refused(
            [TOOL, "--samples", "list.csv", "--at", 0.3, "--out", "out"], "U0.npy", "rank"
        )

    def test_eigenvalues_and_two_parameters(self):
        surface = curves.surface(8, 2)
        grid = [(a, b) for a in np.linspace(0, 1, 5) for b in np.geomspace(100, 900, 5)]
        self.save([f"{a},{b}" for a, b in grid], list(map(surface, grid)), "a,load,file")
        np.savetxt("values.txt", [(1 + a, 5 - a) for a, _ in grid])
        found = self.at("0.3:250", "--align", "modes", "--values", "values.txt", "--derivative")
        self.assert_close(found, surface((0.3, 250)), 1e-2)
        self.assert_close(np.load(f"out/{self.row['eigenvalues']}"), np.c_[[1.3, 4.7]], 1e-3)
        slope = curves.slope(lambda b: surface((0.3, b)), 250)
        self.assert_close(np.load(f"out/{self.row['derivative_load']}"), slope, 1e-4)
        self.assertEqual(np.load("out/order.npy").tolist(), [[1, 2]] * 25)

    def test_complex_bases_after_a_real_one(self):
        square = self.random.randn(6, 6) + 1j * self.random.randn(6, 6)
        curve = lambda t: expm(0.1 * t * (square - square.conj().T))[:, :2]
        self.save(
            NODES, [np.eye(6, 2)] + [curve(t) * np.exp(6j * self.random.rand(2)) for t in NODES[1:]]
        )
        self.assert_close(
            abs(self.at(0.3, "--method", "auto").conj().T @ curve(0.3)), np.eye(2), 1e-6
        )

    def test_a_saved_model_gives_the_same_results_and_replaces_only_a_model(self):
        for method in ["single", "local", "projection"]:
            expected, row = self.at(0.3, "--method", method, "--save", "model/"), self.row
            self.assert_close(self.at(0.3, source=("--model", "model")), expected, 0)
            self.assertEqual(self.row, row)
        self.assertEqual([path.name for path in Path().glob(".*")], [])
        command = [TOOL, "--model", "model", "--at", 0.3, "--out", "out"]
        self.assert_refused([*command, "--align", "none"], "--align needs --samples")
        self.assert_refused([*command, "--save", "."], "folder of its own")
        Path("model/notes.txt").write_text("mine")
        self.assert_refused([TOOL, "--samples", "list.csv", "--save", "model"], "notes.txt")
        manifest = json.loads(Path("model/manifest.json").read_text())
        for change, said in [({"version": 99}, "later release"), ({"arrays": 3}, "damaged")]:
            Path("model/manifest.json").write_text(json.dumps(manifest | change))
            self.assert_refused(command, said)
        Path("model/manifest.json").write_text("[" * 100_000)
        self.assert_refused(command, "not a saved model")

    def test_a_save_that_cannot_write_its_last_bytes_keeps_the_earlier_model(self):
        expected = self.at(0.3, "--save", "model")
        size = max(file.stat().st_size for file in Path("model").iterdir())
        command = [TOOL, "--samples", "list.csv", "--save", "model"]
        self.assert_refused(["prlimit", f"--fsize={size - 100}", *command], "cannot write model")
        self.assert_close(self.at(0.3, source=("--model", "model")), expected, 0)

    def test_a_model_of_version_1_opens(self):
        # It was fitted to curves.winding(8, 2, turn=2) at nine even nodes, with the weights 1 to 8.
        found = self.at(0.3, source=("--model", VERSION_1 / "model"))
        self.assert_close(found, np.load(VERSION_1 / "at-0.3.npy"))
        self.assert_close(
            np.sqrt(np.arange(1, 9))[:, None] * found, curves.winding(8, 2, 2)(0.3), 1e-4
        )

    def test_a_stop_while_the_results_move_leaves_a_mark_and_no_index(self):
        self.at("0.1,0.2,0.3")
        source = "#include <csignal>\n#include <cstring>\n#include <cstdio>\n#include <fcntl.h>\n"
        source += 'extern "C" int rename(const char* a, const char* b) noexcept {\n'
        source += '  if (strstr(b, "_001")) raise(SIGKILL);\n  return renameat(AT_FDCWD, a, AT_FDCWD, b);\n}\n'
        Path("kill.cpp").write_text(source)
        self.run_program(
            shutil.which("c++") or "g++", "-shared", "-fPIC", "kill.cpp", "-o", "kill.so"
        )
        command = [TOOL, "--samples", "list.csv", "--at", "0.5,0.6,0.7", "--out", "out"]
        self.run_program("env", "LD_PRELOAD=./kill.so", *command, code=-9)
        self.assertTrue(Path("out/INCOMPLETE.txt").exists() and not Path("out/index.csv").exists())
        self.run_program(*command)
        self.assertEqual(len(list(Path("out").iterdir())), 5)


if __name__ == "__main__":
    unittest.main()
