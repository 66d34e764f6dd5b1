"""Proves the inequalities (*) of docs/injectivity-radius.md, which also defines the symbols.

Usage: python3 interval_check.py

The arithmetic is on intervals whose ends are integer multiples of 2⁻⁴⁸, rounded outwards. It uses
no floating-point number, and no library's π, sine or cosine.
"""

from __future__ import annotations

import sys
from functools import cache
from typing import NamedTuple

BITS = 48
UNIT = 1 << BITS


class Interval(NamedTuple):
    """The real numbers from low/UNIT to high/UNIT."""

    low: int
    high: int

    def __add__(self, other: Interval) -> Interval:  # type: ignore[override]
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: Interval) -> Interval:
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: Interval) -> Interval:  # type: ignore[override]
        (a, b), (c, d) = self, other
        corners = (a * c, a * d, b * c, b * d)
        return Interval(min(corners) >> BITS, -(-max(corners) >> BITS))

    def __truediv__(self, other: Interval) -> Interval:
        if other.low <= 0 <= other.high:
            raise ZeroDivisionError
        return self * Interval(UNIT**2 // other.high, -(-(UNIT**2) // other.low))


def between(low: int, high: int, denominator: int = 1) -> Interval:
    return Interval(low * UNIT // denominator, -(-high * UNIT // denominator))


ONE, TWO, HALF, THIRD = between(1, 1), between(2, 2), between(1, 1, 2), between(1, 1, 3)


@cache
def cotangent_at(square: int) -> Interval:
    """y·cot y at y² = square/UNIT, from the Taylor series of cos y and of sin y/y."""
    if not -UNIT <= square <= 6 * UNIT:
        raise ValueError("the series' remainder is bounded only for y² from −1 to 6")
    # Horner's rule starts from the scaled remainders, which lie between 0 and 2.
    cosine = sinc = between(0, 2)
    s = Interval(square, square)
    for k in range(28, 0, -2):
        cosine = ONE - cosine * s * between(1, 1, k * (k - 1))
        sinc = ONE - sinc * s * between(1, 1, k * (k + 1))
    return cosine / sinc


def cotangent(square: Interval) -> Interval:
    """y·cot y, which falls as y² grows."""
    return Interval(cotangent_at(square.high).low, cotangent_at(square.low).high)


def margins(box: tuple[Interval, ...], given_beta: Interval | None) -> list[Interval]:
    """Four numbers that (*) says are positive, for t, r/m, √(1 − x) and 1/ν in the box."""
    t, coupling, root, over_nu = box
    c = cotangent(t * t)
    beta = given_beta or ONE + ONE / (c - ONE)
    over_mu = HALF + HALF / c
    m = HALF * t * t
    r = coupling * m
    c_plus, c_minus = cotangent(m * (ONE + coupling)), cotangent(m * (ONE - coupling))
    zeta = (c_plus - c_minus) * over_mu / (TWO - over_mu * (c_plus + c_minus))

    x, w, q = ONE - root * root, t * root * over_nu, over_nu * over_nu
    weight = THIRD + TWO * x  # λ
    f = beta * t * t / (ONE - w * w)
    e = f * q * (ONE + weight * w)
    upper = TWO * f * (ONE + w / weight)  # D
    d = (ONE - e) / (ONE - x * e)

    k = q * root * root / (ONE - x * e)  # K = I − kT − diag(xqD, 0)
    corner = ONE - k * m
    determinant = (corner - x * q * upper) * corner - (k * r) * (k * r)
    u1, u2 = (ONE - q * m) * zeta + q * r, ONE - q * (m - r * zeta)
    form = d * (m * (u1 * u1 + u2 * u2) + TWO * r * u1 * u2) - upper * (u1 * u1)
    det_delta = d * m * (d * m * (ONE - coupling * coupling) - upper)
    return [ONE - e, corner, determinant, form + x * q * det_delta * (u1 * zeta + u2)]


class NotProvenError(Exception):
    """An inequality is false on a box, or cannot be decided on a tiny one."""


def prove(whole: tuple[Interval, ...], beta: Interval | None = None) -> int:
    """Bisects until (*) holds on every part, and returns the number of boxes tried."""
    pending, count = [whole], 0
    while pending:
        box = pending.pop()
        count += 1
        try:
            found = margins(box, beta)
        except ZeroDivisionError:
            found = [between(-1, 1)]
        if all(margin.low > 0 for margin in found):
            continue
        widths = [
            scale * (high - low) for scale, (low, high) in zip((3, 1, 1, 3), box, strict=True)
        ]
        if any(margin.high <= 0 for margin in found):
            raise NotProvenError(f"false on {box}")
        if max(widths) < UNIT >> 24:
            raise NotProvenError(f"undecided on {box}")
        side = widths.index(max(widths))
        low, high = box[side]
        for half in (Interval(low, (low + high) // 2), Interval((low + high) // 2, high)):
            pending.append((*box[:side], half, *box[side + 1 :]))
    return count


# These enclose [t_½, π/√2], π/√2, 1/π and [0, 1/(2π)].
ALL_TIMES, LAST_TIME = between(20287, 22215, 10**4), between(22214, 22215, 10**4)
FIRST_POLE, LATER_POLES = between(31830, 31831, 10**5), between(0, 15916, 10**5)


def main() -> int:
    try:
        count = sum(
            prove((times, between(0, 1), between(0, 1), poles), beta)
            for times, beta in [(ALL_TIMES, None), (LAST_TIME, between(2, 2, 3))]
            for poles in (FIRST_POLE, LATER_POLES)
        )
    except NotProvenError as error:
        print(f"not proven: {error}", file=sys.stderr)
        return 1
    print(f"proven on {count} boxes")
    return 0


if __name__ == "__main__":
    sys.exit(main())
