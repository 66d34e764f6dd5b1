"""Times the peers for stiefel-bench, which starts this and asks one line at a time.

Every peer gets its best chance: each of its variants is tried, and the fastest one that agrees
with our result is the one that is timed.
"""

import os
import resource
import signal
import sys
import time
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from timeit import repeat, timeit
from typing import Any, NamedTuple, NoReturn

FOLDER, AUTHORS, THREADS = sys.argv[1:]
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = THREADS
# JAX takes a thread for each core that it may use.
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(THREADS)])

import numpy as np
from peer_calls import Case, Peer, find_peers

SECONDS_ALLOWED = 3
MEMORY_ALLOWED = 12 * 2**30


class Choice(NamedTuple):
    seconds: float
    error: float
    variant: str
    call: Callable[[], Any]


def stored_order(kind: str) -> Any:
    return "C" if kind else "F"


@cache
def operand(file: str, kind: str, shape: tuple[int, ...], order: Any) -> Any:
    numbers = np.fromfile(Path(FOLDER, file), complex if kind == "complex" else float)
    matrix = numbers.reshape(shape, order=stored_order(kind))
    return np.asarray(matrix, "f4" if kind == "float32" else None, order)


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def try_variant(case: Case, name: str, call: Callable[[], Any], limit: float) -> Choice | None:
    expected = np.fromfile(Path(FOLDER, "expected"))
    signal.setitimer(signal.ITIMER_PROF, limit)
    try:
        start = time.perf_counter()
        result = np.ravel(call(), stored_order(case.type))
        first = time.perf_counter() - start
        expected = expected.view(complex if expected.size > result.size else float)
        error = abs(result - expected)
    except Exception:  # noqa: BLE001 - a peer may fail in any way, and then does not compete
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    # The authors' Hermite scheme takes finite differences, and is held to their accuracy only.
    agreement = 1e-5 if case.operation in ("hermite", "linear") else 1e-8
    if (
        not error.max()
        <= (1e-3 if case.type in ("rounded", "float32") else agreement) * abs(expected).max()
    ):
        return None
    again = repeat(call, number=1, repeat=min(5, int(0.2 / first)))
    return Choice(min([first, *again]), float(np.linalg.norm(error)), name, call)


@cache
def choose(case: Case, peer: Peer) -> Choice | None:
    best: Choice | None = None
    for name, function in peer.variants(case).items():
        for order in "C" if case.type else "CF":
            operands = [operand(file, case.type, case.shape, order) for file in case.files]
            limit = SECONDS_ALLOWED if best is None else 3 * best.seconds + 0.05
            tried = try_variant(
                case, f"{name}, {order} order", peer.bind(function, *operands), limit
            )
            if tried is None:
                break
            if best is None or tried.seconds < best.seconds:
                best = tried
    return best


def answer(peers: dict[str, Peer], verb: str, *words: str) -> list[object]:
    if verb == "describe":
        return [peer.version for peer in peers.values()]
    label, operation, chart, beta, kind, count, n, p, *files = words[0].split(" ")
    shape = (int(count), int(n), int(p))[count == "1" :]
    case = Case(label, operation, chart, float(beta), kind, shape, tuple(files))
    if verb == "list":
        return [name for name, peer in peers.items() if peer.variants(case)]
    if (choice := choose(case, peers[words[1]])) is None:
        return [f"no variant agrees with our result within {SECONDS_ALLOWED} s"]
    clock = time.process_time if THREADS == "1" else time.perf_counter
    return [timeit(choice.call, timer=clock, number=int(words[2])), choice.error, choice.variant]


if __name__ == "__main__":
    signal.signal(signal.SIGPROF, give_up)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_ALLOWED, MEMORY_ALLOWED))
    # The peers print as they go; only our answers may reach the channel.
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    found = find_peers(AUTHORS)
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        print(*answer(found, *line.rstrip("\n").split("\t")), sep="\t", file=channel, flush=True)
