"""Checks, in exact arithmetic, the proof that the Cayley retraction has ‖dR‖ ≤ 3/(2√2).

Usage: python3 check.py [CERTIFICATE.json]

The certificate claims 9‖δ‖² − 8‖dR[δ]‖² = Σ Gᵢⱼ⟨Zᵢ, Zⱼ⟩ for positive definite matrices G.
docs/proofs.md derives both sides. Each Z is a list of terms [L, R, c], and means Σ c·L·D·Rᵀ. L and
R are words in the projectors `1` and `2`, an orthogonal matrix `U` and its transpose `u`.

Both sides expand into traces T(a, b) = tr(DᵀaDbᵀ). They are brought to a normal form by rules that
hold for every n and p, so if nothing is left of their difference, the identity is proven.
"""

import json
import re
import sys
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

Terms = list[tuple[str, str, int]]
Traces = defaultdict[tuple[str, str], Fraction]

DIRECTION: Terms = [("", "1", 1)]  # D·P₁, which has the norm of δ
# (I + U)·D·(I + U)ᵀ·P₁, which has the norm of 4·dR[δ]
IMAGE: Terms = [(left, right, 1) for left in ("", "U") for right in ("1", "1U")]


class Rejected(Exception):
    """The certificate proves nothing."""


def transposed(word: str) -> str:
    return word[::-1].swapcase()


@cache
def normal_form(word: str) -> list[tuple[str, int]]:
    """The word as a signed sum of words that start and end with a projector, with no `2` inside."""
    if "12" in word or "21" in word:
        return []
    shorter = re.sub("Uu|uU|(?<=1)1|(?<=2)2", "", word)
    if shorter != word:
        return normal_form(shorter)
    if not word.startswith(("1", "2")):
        return normal_form("1" + word) + normal_form("2" + word)
    if not word.endswith(("1", "2")):
        return normal_form(word + "1") + normal_form(word + "2")
    inner = word.find("2", 1, -1)
    if inner < 0:
        return [(word, 1)]
    before, after = word[:inner], word[inner + 1 :]
    removed = [(term, -sign) for term, sign in normal_form(before + "1" + after)]
    return normal_form(before + after) + removed  # P₂ = I − P₁


def add_inner_product(traces: Traces, first: Terms, second: Terms, weight: Fraction) -> None:
    for (left, right, factor), (other_left, other_right, other_factor) in product(first, second):
        for (a, a_sign), (b, b_sign) in product(
            normal_form(transposed(left) + other_left), normal_form(transposed(right) + other_right)
        ):
            if a[0] == b[0] == "2" or a[-1] == b[-1] == "2":
                continue  # P₂DP₂ = 0
            # As D is skew, T(a, b) = T(b, a) = T(aᵀ, bᵀ).
            at, bt = transposed(a), transposed(b)
            key = min((a, b), (b, a), (at, bt), (bt, at))
            traces[key] += weight * factor * other_factor * a_sign * b_sign


def is_positive_definite(gram: list[list[Fraction]]) -> bool:
    """Whether it is symmetric, and Gaussian elimination meets only positive pivots."""
    if gram != [list(column) for column in zip(*gram)]:
        return False
    while gram:
        (pivot, *head), *rest = gram
        if pivot <= 0:
            return False
        gram = [[x - row[0] * y / pivot for x, y in zip(row[1:], head)] for row in rest]
    return True


def whole_number(value: Any) -> int:
    if not isinstance(value, int):
        raise Rejected(f"{value!r} is not a whole number")
    return value


def checked_word(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch("[12Uu]*", value):
        raise Rejected(f"{value!r} is not a word in 1, 2, U and u")
    return value


def check(certificate: Any) -> int:
    """Returns the number of squares in the sum, or raises Rejected."""
    traces: Traces = defaultdict(Fraction)
    add_inner_product(traces, DIRECTION, DIRECTION, Fraction(9))
    add_inner_product(traces, IMAGE, IMAGE, Fraction(-8, 4**2))
    denominator = whole_number(certificate["denominator"])
    squares = 0
    for number, block in enumerate(certificate["blocks"], 1):
        basis = [
            [(checked_word(left), checked_word(right), whole_number(c)) for left, right, c in terms]
            for terms in block["basis"]
        ]
        gram = [[Fraction(whole_number(x), denominator) for x in row] for row in block["gram"]]
        if len(gram) != len(basis) or not is_positive_definite(gram):
            raise Rejected(f"block {number} has no positive definite matrix of its basis's size")
        for (i, first), (j, second) in product(enumerate(basis), repeat=2):
            add_inner_product(traces, first, second, -gram[i][j])
        squares += len(basis)
    left_over = sum(1 for coefficient in traces.values() if coefficient)
    if left_over:
        raise Rejected(f"the two sides differ in {left_over} of {len(traces)} traces")
    return squares


def main(arguments: list[str]) -> int:
    if len(arguments) > 1 or arguments in (["--help"], ["-h"]):
        print(__doc__)
        return 0 if len(arguments) == 1 else 2
    file = Path(arguments[0]) if arguments else Path(__file__).with_name("cayley-certificate.json")
    try:
        squares = check(json.loads(file.read_bytes()))
    except Rejected as reason:
        print(f"{file}: rejected: {reason}", file=sys.stderr)
        return 1
    except (OSError, ValueError, KeyError, TypeError, ZeroDivisionError) as error:
        print(f"{file}: not a certificate: {type(error).__name__}: {error}", file=sys.stderr)
        return 2
    print(f"Proven: 9‖δ‖² − 8‖dR[δ]‖² is a sum of {squares} squares, for every n and p.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
