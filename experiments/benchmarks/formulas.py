"""What a user would type in place of each map, without any checks, for NumPy or jax.numpy.

Each operation has one or more formulas. The fastest one that agrees with our result is timed.
"""

from collections.abc import Callable
from typing import Any

Formula = Callable[..., Any]


def h(x: Any) -> Any:
    return x.swapaxes(-1, -2).conj() if x.dtype.kind == "c" else x.swapaxes(-1, -2)


def formulas(xp: Any, expm: Formula, n: int, p: int) -> dict[str, list[Formula]]:
    """By the package's function, with its chart or β after a colon."""
    la = xp.linalg

    def eye(x: Any) -> Any:
        return xp.eye(p, dtype=x.dtype)

    def spectral(s: Any, *functions: Formula) -> list[Any]:
        values, vectors = la.eigh(s)
        return [vectors * f(abs(values))[..., None, :] @ h(vectors) for f in functions]

    def inverse_root(s: Any) -> Any:
        return spectral(s, lambda w: w**-0.5)[0]

    def sinc_of_root(w: Any) -> Any:
        return xp.sinc(w**0.5 / xp.pi)

    def angle_over_sine(cosine: Any) -> Any:
        return 1 / xp.sinc(xp.arccos(xp.minimum(cosine, 1)) / xp.pi)

    def log_rotation(r: Any) -> Any:
        return (r - h(r)) / 2 @ spectral((r + h(r)) / 2, angle_over_sine)[0]

    def normal(u: Any, x: Any) -> Any:
        return x - u @ (h(u) @ x)

    def dot(x: Any, y: Any) -> Any:
        return (xp.vdot(x, y) if x.ndim == 2 else xp.einsum("kij,kij->k", x.conj(), y)).real

    def exp(u: Any, xi: Any) -> Any:
        a = h(u) @ xi
        if n == p:
            return u @ expm(a)
        blocks = expm(xp.block([[a, -h(xi) @ xi], [eye(a) + 0 * a, a]]))[..., :p] @ expm(-a)
        return u @ blocks[..., :p, :] + xi @ blocks[..., p:, :]

    def cholesky_qr(u: Any, xi: Any) -> Any:
        x = u + xi
        return x @ h(la.inv(la.cholesky(h(x) @ x)))

    def gram_schmidt(u: Any, xi: Any) -> Any:
        done: list[Any] = []
        for column in xp.moveaxis(u + xi, -1, 0):
            for q in done:
                column = column - q * (q.conj() * column).sum(-1, keepdims=True)
            done.append(column / la.norm(column, axis=-1, keepdims=True))
        return xp.stack(done, -1)

    def svd_factor(x: Any) -> Any:
        left, _, right = la.svd(x, full_matrices=False)
        return left @ right

    def cayley(u: Any, xi: Any, delta: Any = None) -> Any:
        a = h(u) @ xi
        b = xi - u @ a if n > p else 0
        k = la.inv(eye(a) - a / 2 + (h(b) @ b / 4 if n > p else 0))
        if delta is None:
            return (2 * u + b) @ k - u
        da = h(u) @ delta
        db = delta - u @ da
        mixed = h(b) @ db if n > p else 0 * a
        return (db + (2 * u + b) @ (k @ (da / 2 - (mixed + h(mixed)) / 4))) @ k

    def inverse_cayley(u: Any, v: Any, velocity: Any = None) -> Any:
        f = 2 * la.inv(eye(u) + h(u) @ v)
        if velocity is None:
            return v @ f + u @ (h(f) - 2 * eye(u)) if n > p else u @ (h(f) - f)
        df = f @ (h(u) @ velocity) @ f / -2
        return velocity @ f + v @ df + u @ h(df)

    def polar_light(u: Any, xi: Any) -> Any:
        a = h(u) @ xi
        b = xi - u @ a
        return (u @ expm(a) + b) @ inverse_root(eye(a) + h(b) @ b)

    def inverse_polar_light(u: Any, v: Any) -> Any:
        m = h(u) @ v
        stretch = inverse_root(h(m) @ m)
        return u @ (log_rotation(m @ stretch) - m @ stretch) + v @ stretch

    def tangent_part(u: Any, x: Any) -> Any:
        m = h(u) @ x
        return x - u @ ((m + h(m)) / 2)

    def parallel_transport(u: Any, xi: Any, delta: Any) -> Any:
        half = expm(h(u) @ xi / 2)
        return u @ (half @ (h(u) @ delta) @ half)

    def subspace_exp(u: Any, xi: Any) -> Any:
        b = normal(u, xi)
        cosine, sinc = spectral(h(b) @ b, lambda w: xp.cos(w**0.5), sinc_of_root)
        return u @ cosine + b @ sinc

    def subspace_log(u: Any, v: Any) -> Any:
        m = h(u) @ v
        (scale,) = spectral(h(m) @ m, lambda w: angle_over_sine(w**0.5) / w**0.5)
        return (v - u @ m) @ (scale @ h(m))

    def angles(u: Any, v: Any) -> Any:
        return xp.arccos(xp.minimum(la.svd(h(u) @ v, compute_uv=False), 1))

    def rotation_angles(u: Any, v: Any) -> Any:
        m = h(u) @ v
        return xp.arccos(xp.clip(la.eigvalsh(m + h(m)) / 2, -1, 1))

    return {
        "exp": [exp],
        "retract:qr": [cholesky_qr, gram_schmidt] if p <= 8 else [cholesky_qr],
        "retract:polar": [lambda u, xi: (z := u + xi) @ inverse_root(h(z) @ z)],
        "retract:cayley": [cayley],
        "retract_derivative:cayley": [cayley],
        "inverse:cayley": [inverse_cayley],
        "inverse_derivative:cayley": [inverse_cayley],
        "project_to_tangent": [tangent_part],
        "project_to_manifold": [svd_factor, lambda x: x @ inverse_root(h(x) @ x)],
        "norm": [lambda _, xi: dot(xi, xi) ** 0.5],
        "inner_product": [lambda _, xi, eta: dot(xi, eta)],
        "inner_product:0.5": [lambda u, xi, eta: dot(xi, eta) - dot(h(u) @ xi, h(u) @ eta) / 2],
        # for square matrices
        "log": [lambda u, v: u @ log_rotation(h(u) @ v)],
        "distance": [lambda u, v: la.norm(rotation_angles(u, v), axis=-1)],
        "parallel_transport": [parallel_transport],
        # for tall ones
        "retract:polar-light": [polar_light],
        "inverse:polar-light": [inverse_polar_light],
        "subspace_exp": [subspace_exp],
        "subspace_log": [subspace_log],
        "principal_angles": [angles],
        "subspace_distance": [lambda u, v: la.norm(angles(u, v), axis=-1)],
    }
