"""Fitted models: mass matrices, snapshots, complex bases, reduced operators, storage and MPI."""

import json
import os
import pickle
import subprocess
import sys
import unittest
from pathlib import Path

import curves
import numpy as np
import stiefel
from maps_test import QrChart
from programs import ProgramTest, rows_of
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.linalg import aslinearoperator

SOURCE = Path(os.environ["STIEFEL_SOURCE_DIR"])
BUILD = Path(stiefel.__file__).parents[2]
NODES = np.linspace(0, 1, 9)
SPLIT_FIT = """
import sys, numpy as np, stiefel
from mpi4py import MPI
comm = MPI.COMM_WORLD
rows = np.split(np.arange(200), [2, 2, 90][: comm.size - 1])[comm.rank]
data = np.load("data.npz")
model = stiefel.fit(data["t"], data["U"][:, rows], mass=data["weights"][rows], comm=comm)
np.savez(f"rank{comm.rank}", U=model(0.3), A=model.reduce([data["diagonal"][rows]])(0.3)[0][0])
"""
MIXED_RANKS = """
import os, pickle, platform
from mpi4py import MPI
rank = MPI.COMM_WORLD.rank
if rank == 1 and platform.machine() == "x86_64":  # as on a node with an older processor
    os.environ.update(OPENBLAS_CORETYPE="Nehalem", STIEFEL_KERNEL="blas")
import numpy as np, stiefel
comm, t, rows = MPI.COMM_WORLD, np.linspace(0, 1, 7), slice(100 * rank, 100 * rank + 100)
x = np.linspace(0, 1, 200)[rows, None]
for k in range(4):
    snapshots = [np.exp(-(20 + 9 * k) * (x - (1 + s / 4) * np.linspace(0.2, 0.7, 30)) ** 2) for s in t]
    model = stiefel.fit(t, snapshots, rank=6, align=["signs", "procrustes"][k % 2], comm=comm)
    for U in (model(0.4), model.svd(0.4)[0], model.global_basis(12)):
        assert np.linalg.norm(comm.allreduce(U.T @ U) - np.eye(U.shape[1])) < 1e-8

def raises(call):
    try:
        call()
    except stiefel.InvalidArgument:
        return True

model.save(f"rank{rank}")
loaded = stiefel.load(f"rank{rank}", comm=comm)
assert np.allclose(loaded.project(np.eye(100))(0.4), np.eye(6))
for alone in (stiefel.load(f"rank{rank}"), pickle.loads(pickle.dumps(model))):
    assert np.array_equal(alone(0.4), model(0.4)) and raises(lambda: alone.project(np.eye(100)))
few = len(t) - rank
for call in (
    lambda: stiefel.fit(t, snapshots, rank=2, mass=np.ones(100) - rank, comm=comm),
    lambda: stiefel.fit(t, snapshots[:few], rank=2, comm=comm),
    lambda: stiefel.fit(t[:few], snapshots[:few], rank=2, comm=comm),
    lambda: stiefel.fit(t + rank, snapshots, rank=2, comm=comm),
    lambda: stiefel.fit(t, [*snapshots[:-1], ["x"] if rank else snapshots[-1]], rank=2, comm=comm),
    lambda: stiefel.fit(t, snapshots, rank=2 + rank, comm=comm),
    lambda: loaded.global_basis(2 + rank),
    lambda: stiefel.load("rank0", comm=comm).project(np.eye(100)),
    lambda: stiefel.load(f"rank{rank}", comm=MPI.COMM_SELF).project(np.eye(100)),
    lambda: loaded.project(np.eye(100 + rank)),
    lambda: loaded.reduce([], [np.ones(100 + rank)]),
    lambda: loaded.reduce(["x" if rank else np.eye(100)]),
    lambda: stiefel.load("rank0" if rank == 0 else "missing", comm=comm),
):
    assert comm.allgather(raises(call)) == [True, True]
print("in step")
"""


class Models(ProgramTest):
    def setUp(self):
        super().setUp()
        self.curve = curves.winding(200, 3, turn=1.0)
        self.bases = np.array([self.curve(t) for t in NODES])

    def test_a_mass_matrix_in_any_form_is_a_change_of_coordinates(self):
        mass, root = curves.mass_matrix(200)
        weighted = np.linalg.solve(root[None], self.bases)
        options = {"method": "local", "chart": "cayley", "scheme": "hermite"}
        slopes = np.array([curves.slope(self.curve, t) for t in NODES])
        expected = stiefel.fit(NODES, self.bases, slopes, **options)(0.3)
        moving = np.linalg.solve(root[None], slopes)
        for form in [sparse.csr_matrix(mass), mass, aslinearoperator(mass), lambda x: mass @ x]:
            model = stiefel.fit(NODES, weighted, moving, mass=form, **options)
            self.assert_close(root @ model(0.3), expected, 1e-11)
        lopsided = mass + np.eye(200, k=2) * 1e-3
        indefinite = np.diag(np.diag(mass)) - 3 * (mass - np.diag(np.diag(mass)))
        for bad, said in [
            *((lopsided, "symmetric"), (aslinearoperator(lopsided), "symmetric")),
            *((indefinite, "positive"), (-np.ones(200), "positive"), (np.ones(7), "rows")),
        ]:
            self.assertRaisesRegex(ValueError, said, stiefel.fit, NODES, weighted, mass=bad)

    def test_snapshots_give_their_svd(self):
        right = curves.winding(8, 3, turn=0.7, seed=9)
        values = lambda t: np.array([5 + t, 3 - t * t, 1.0])
        snapshots = lambda t: self.curve(t) * values(t) @ right(t).T
        model = stiefel.fit(NODES, (snapshots(t) for t in NODES), rank=3)
        U, s, Vh = model.svd(0.3)
        self.assert_close(s, values(0.3), 1e-4)
        self.assert_close(U * s @ Vh, snapshots(0.3), 1e-3)
        with self.assertWarnsRegex(stiefel.StiefelWarning, "too close"):
            stiefel.fit(NODES, self.bases * [2, 1, 0.99], rank=2)

    def test_complex_bases_have_their_phases_aligned(self):
        square = self.random.randn(7, 7) + 1j * self.random.randn(7, 7)
        curve = lambda t: expm(0.1 * t * (square - square.conj().T))[:, :2]
        model = stiefel.fit(NODES, [curve(t) * np.exp(6j * self.random.rand(2)) for t in NODES])
        U = model(0.3)
        self.assert_close(abs(U.conj().T @ curve(0.3)), np.eye(2), 1e-6)
        self.assert_close(model.project(square)(0.3), U.conj().T @ square @ U)
        self.assert_close(pickle.loads(pickle.dumps(model))(0.3), U, 0)
        snapshots = lambda t: curve(t) * [3, 1 + t] @ curve(-t).conj().T
        U, s, Vh = stiefel.fit(NODES, [snapshots(t) for t in NODES], rank=2).svd(0.3)
        self.assert_close(U * s @ Vh, snapshots(0.3), 1e-3)

    def test_a_batch_of_any_shape_gives_the_results_of_single_calls(self):
        nodes, places = np.linspace(0, 1, 25), self.random.rand(4, 30)
        for rows, unit in [(5, 0), (5, 1j), (200, 1j)]:
            drift, start = (self.random.randn(rows, 2, 2) @ [1, unit] for _ in range(2))
            model = stiefel.fit(nodes, [np.linalg.qr(start + t * drift / 3)[0] for t in nodes])
            for call, tolerance in [(model, 1e-9), (model.derivative, 1e-7)]:
                singles = np.array([[call(t) for t in row] for row in places])
                self.assert_close(call(places), singles, tolerance)

    def test_reduced_operators(self):
        model = stiefel.fit(NODES, self.bases)
        A = sparse.random(200, 200, 0.05, random_state=0)
        U = model([0.3, 0.6])
        for form, dense in [
            (A, A.toarray()),
            (aslinearoperator(A), A.toarray()),
            (1j * A, 1j * A.toarray()),
        ]:
            self.assert_close(model.project(form)([0.3, 0.6]), U.transpose(0, 2, 1) @ dense @ U)
        self.assertRaises(ValueError, model.project, np.eye(3))

    def test_models_pass_to_the_tool_and_back(self):
        model = stiefel.fit(NODES, self.bases, align="procrustes")
        model.save("from python")
        model.save("from python")
        self.assert_close(stiefel.load("from python")(0.3), model(0.3), 0)
        self.run_program(
            "stiefel-interpolate", "--model", "from python", "--at", 0.3, "--out", "out"
        )
        self.assert_close(np.load("out/interpolated_000.npy"), model(0.3), 0)
        np.savez("data.npz", t=NODES, U=self.bases)
        self.run_program(
            "stiefel-interpolate",
            "--samples",
            "data.npz",
            "--at",
            0.3,
            "--out",
            "out",
            "--save",
            "from tool",
        )
        loaded = stiefel.load("from tool")
        self.assert_close(loaded(0.3), np.load("out/interpolated_000.npy"), 0)
        self.assertEqual(
            loaded.error_estimate(0.3), float(rows_of("out/index.csv")[0]["error_estimate"])
        )
        self.assertRaisesRegex(ValueError, "not part of a saved model", model.save, "out")

    def test_any_damage_to_a_saved_model_is_refused(self):
        stiefel.fit(NODES, self.bases, method="local").save("good")
        manifest = json.loads(Path("good/manifest.json").read_text())
        for name, old in manifest["settings"].items():
            for text in {"", "0", "1", "2", "-1", "1e9", "nan", "single", "rbf"} - {old}:
                changed = {**manifest, "settings": {**manifest["settings"], name: text}}
                Path("good/manifest.json").write_text(json.dumps(changed))
                self.assertRaises(stiefel.InvalidArgument, stiefel.load, "good")
        Path("good/manifest.json").write_text(json.dumps(manifest))
        for file in Path("good").glob("*.npy"):
            whole = file.read_bytes()
            file.write_bytes(whole[:-8] + bytes([whole[-8] ^ 1]) + whole[-7:])
            self.assertRaisesRegex(stiefel.InvalidArgument, file.stem, stiefel.load, "good")
            file.write_bytes(whole)
        # As version 1 has it, a zeroed stretch of the frame still shows.
        settings = {k: v for k, v in manifest["settings"].items() if not k.startswith("checksum")}
        old = {**manifest, "version": 1, "settings": settings | {"version": "1"}}
        Path("good/manifest.json").write_text(json.dumps(old))
        stiefel.load("good")
        frame = np.load("good/frame_0.npy")
        frame[:70, 1] = 0
        np.save("good/frame_0.npy", frame)
        self.assertRaisesRegex(stiefel.InvalidArgument, "damaged", stiefel.load, "good")

    def test_a_killed_save_loses_nothing_and_the_next_cleans_up(self):
        model = stiefel.fit(NODES, self.bases)
        model.save("out/model")
        script = "import os, numpy, stiefel; model = stiefel.load('out/model'); "
        script += "numpy.save = lambda *_: os._exit(0); model.save('out/model')"
        self.run_program(sys.executable, "-c", script)
        self.assertEqual(len(os.listdir("out")), 2)
        self.assert_close(stiefel.load("out/model")(0.3), model(0.3), 0)
        model.save("out/model")
        self.assertEqual(os.listdir("out"), ["model"])

    def test_a_chart_in_python_serves_a_fit_and_a_validation(self):
        own, library = (
            stiefel.fit(NODES, self.bases, method="local", chart=c) for c in (QrChart, "qr")
        )
        self.assert_close(own([0.3, 0.7]), library([0.3, 0.7]))
        self.assert_close(pickle.loads(pickle.dumps(own))(0.3), own(0.3), 0)
        trials = stiefel.validate(NODES, self.bases, method="local", chart=[QrChart, "qr"])
        errors = {t.recipe.chart: t.rms_error for t in trials[:-2]}
        self.assertAlmostEqual(errors["QrChart"], errors["qr"], 12)
        self.assertEqual(trials[-1].recipe.method, "nearest")

    def mpirun(self, ranks, *command):
        allowed = ["ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"]
        settings = [f"OMPI_{name}=1" for name in allowed] + ["OMPI_MCA_btl=self,vader"]
        settings.append("PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")  # Open MPI 5
        return self.run_program("env", *settings, "mpirun", "-n", ranks, *command).stdout

    def test_rows_split_over_ranks_give_the_serial_result(self):
        weights, diagonal = self.random.rand(2, 200) + 0.5
        bases = self.bases / np.sqrt(weights)[:, None]
        np.savez("data.npz", t=NODES, U=bases, weights=weights, diagonal=diagonal)
        serial = stiefel.fit(NODES, bases, mass=weights)
        for ranks in (1, 2, 4):
            self.mpirun(ranks, sys.executable, "-c", SPLIT_FIT)
            parts = [np.load(f"rank{rank}.npz") for rank in range(ranks)]
            self.assert_close(np.vstack([part["U"] for part in parts]), serial(0.3), 1e-11)
            self.assert_close(parts[-1]["A"], serial.project(np.diag(diagonal))(0.3), 1e-11)

    def test_ranks_share_their_choices_their_sums_and_their_errors(self):
        self.assertEqual(self.mpirun(2, sys.executable, "-c", MIXED_RANKS).count("in step"), 2)

    def test_the_cpp_example_splits_rows_over_ranks(self):
        program = BUILD / "tests/split_rows"
        for ranks, *rows in [(1,), (2,), (4,), (4, 2, 0, 150)]:
            self.assertLess(float(self.mpirun(ranks, program, *rows).split()[-1]), 1e-10)

    def test_the_examples(self):
        run = lambda name: (
            self.run_program(sys.executable, SOURCE / f"docs/examples/{name}.py").stdout
        )
        stored = rows_of(SOURCE / "results/reference/hermite-qr/hermite_qr.csv")
        lines = run("figure_2").splitlines()
        self.assertEqual(len(lines), 6)
        for n, chart, error in map(str.split, lines):
            rows = [row for row in stored if (row["n"], row["method"]) == (n, chart)]
            self.assertAlmostEqual(float(error), max(float(r["error_frobenius"]) for r in rows), 8)
        interpolated, nearest = (
            float(line.split()[-1]) for line in run("reduced_model").splitlines()
        )
        self.assertLess(interpolated, nearest)
        spline, *ours = (float(line.split()[-1]) for line in run("veering_modes").splitlines())
        self.assertLess(max(ours), spline)
        self.assertTrue(Path("reduced-model.png").read_bytes().startswith(b"\x89PNG"))

    def test_numpy_2_is_refused_exactly_with_an_old_pybind11(self):
        script = "import numpy; numpy.__version__ = '2.0.0'; import stiefel"
        result = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
        built_with = tuple(map(int, stiefel._core.pybind11_version))
        self.assertEqual(b"gives wrong arrays" in result.stderr, built_with < (2, 12))
        self.assertIn(f'version = "{stiefel.__version__}"', (SOURCE / "pyproject.toml").read_text())


if __name__ == "__main__":
    unittest.main()
