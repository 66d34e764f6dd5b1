"""The time, memory and error of stiefel-interpolate on ten .npy files of n×20, with ten results.

Usage: interpolate_files.py N [FLAG...]. The program and GNU time must be on PATH. At N = 10⁶ it
needs 3.2 GB in the temporary folder.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

rows, flags = int(sys.argv[1]), sys.argv[2:]
# Each term brings new directions, so a common frame can leave out none.
terms = np.random.default_rng(0).random((10, rows, 20), np.float32) - 0.5


def curve(t: float) -> Any:
    weights = [1, *(0.5**k * np.sin(0.05 * k * t + k) for k in range(1, 10))]
    matrix = sum(w * term.astype(float) for w, term in zip(weights, terms))
    return matrix @ np.linalg.inv(np.linalg.cholesky(np.transpose(matrix) @ matrix)).T


with tempfile.TemporaryDirectory() as folder:
    for k in range(10):
        np.save(Path(folder, f"U{k}.npy"), curve(k))
    Path(folder, "list.csv").write_text("t,file\n" + "".join(f"{k},U{k}.npy\n" for k in range(10)))
    timed = ["time", "--format=%e s, %U s user, %S s system, %M kB", "stiefel-interpolate"]
    task = ["--samples", "list.csv", "--at", "0.5,1.4,2.3,3.2,4.1,5.5,6.4,7.3,8.2,8.9"]
    subprocess.run([*timed, *task, "--out", "out", *flags], cwd=folder, check=True)
    print("error", np.linalg.norm(np.load(Path(folder, "out/interpolated_000.npy")) - curve(0.5)))
