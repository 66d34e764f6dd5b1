"""The frequencies of a structure whose modes veer, between nine samples of its parameter.

Two chains of masses are joined by one weak spring. The parameter stiffens the second chain, so its
frequencies sweep past those of the first.
"""

import sys
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import stiefel
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag, eigh

Array = NDArray[Any]
MASSES, MODES, WANTED = 100, 8, 4

chain = MASSES**2 * (2 * np.eye(MASSES) - np.eye(MASSES, k=1) - np.eye(MASSES, k=-1))
joint = np.eye(2 * MASSES)[23] - np.eye(2 * MASSES)[MASSES + 61]
fixed = block_diag(chain, 0 * chain) + 20 * np.outer(joint, joint)
growing = block_diag(0 * chain, chain)


def modes(t: float) -> tuple[Array, Array]:
    """The full model's lowest eigenvalues and modes."""
    values, vectors = eigh(fixed + t * growing, subset_by_index=(0, MODES - 1))
    return values, vectors


def main(figure_file: str) -> None:
    sampled, t = np.linspace(0.6, 5, 9), np.linspace(0.6, 5, 201)
    values, bases = zip(*map(modes, sampled))
    # Nine samples cannot show how the shapes exchange in a veering, and both models warn of that.
    tracked = stiefel.fit(sampled, bases, values=values, leading=WANTED)
    span = stiefel.fit(sampled, bases, align="procrustes", leading=WANTED)
    (small_fixed, small_growing), _ = span.reduce([fixed, growing])(t)
    pooled = span.global_basis(2 * MODES)
    at = t[:, None, None]
    found = {
        "spline of the sorted frequencies": CubicSpline(sampled, np.sqrt(values))(t) ** 2,
        "tracked modes": np.sort(tracked.values(t)),
        "Rayleigh-Ritz, interpolated span": np.linalg.eigvalsh(small_fixed + at * small_growing),
        "Rayleigh-Ritz, global basis": np.linalg.eigvalsh(
            pooled.T @ (fixed + at * growing) @ pooled
        ),
    }
    truth = np.sqrt([modes(x)[0][:WANTED] for x in t])

    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    left.plot(t, truth, color="black", linewidth=1)
    left.plot(sampled, np.sqrt(values)[:, :WANTED], "ko", markersize=3)
    left.set(xlabel="stiffness of the second chain", ylabel="frequency")
    for name, squares in found.items():
        errors = abs(np.sqrt(squares[:, :WANTED]) / truth - 1).max(axis=1)
        between = ~np.isclose(t[:, None], sampled).any(axis=1)
        right.semilogy(t[between], errors[between], label=name)
        print(f"{name}: {np.median(errors):.1e}")
    right.set(xlabel="stiffness of the second chain", ylabel="largest relative error")
    right.set_ylim(top=1e2)
    right.legend(ncols=2, fontsize="small")
    figure.savefig(figure_file)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "veering-modes.png")
