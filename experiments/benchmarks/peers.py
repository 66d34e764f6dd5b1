"""Times the peers for stiefel-bench, which starts this and asks one line at a time.

Every peer gets its best chance: each of its variants, on row- and column-major inputs, is
tried once, and the fastest one that agrees with our result is the one that is timed.
"""

import os
import resource
import signal
import sys
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple, NoReturn

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = sys.argv[3]

import numpy as np
import wide
from peer_calls import Array, Call, Case, Inputs, Peer, find_peers

SECONDS_ALLOWED = 3
MEMORY_ALLOWED = 12 * 2**30


class Choice(NamedTuple):
    seconds: float
    error: float
    variant: str
    call: Callable[[], Array]


def read(folder: Path, name: str, n: int, p: int, order: str) -> Array:
    columns = np.fromfile(folder / f"{name}-{n}-{p}").reshape(p, n)
    return np.ascontiguousarray(columns.T) if order == "C" else columns.T


@cache
def read_inputs(folder: Path, n: int, p: int, order: str) -> Inputs:
    return Inputs(*(read(folder, name, n, p, order) for name in Inputs._fields))


def give_up(*_: object) -> NoReturn:
    raise TimeoutError


def seconds_for(
    call: Callable[[], Array], count: int, clock: Callable[[], float] = time.perf_counter
) -> float:
    start = clock()
    for _ in range(count):
        call()
    return clock() - start


def try_variant(
    name: str, call: Call, inputs: Inputs, expected: Array, limit: float
) -> Choice | None:
    bound = partial(call, inputs)
    signal.setitimer(signal.ITIMER_REAL, limit)
    try:
        start = time.perf_counter()
        result = bound()
        first = time.perf_counter() - start
        error = float(np.linalg.norm(result - expected))
    except Exception:  # noqa: BLE001 - a peer may fail in any way, and then does not compete
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    again = [seconds_for(bound, 1) for _ in range(min(20, int(0.2 / first)))]
    return Choice(min([first, *again]), error, name, bound)


def choose(folder: Path, peer: Peer, case: Case) -> Choice | None:
    expected = read(folder, "expected", case.n, case.p, "F")
    # The authors' Hermite scheme takes finite differences, and is held to their accuracy only.
    agreement = 1e-6 if case.operation in ("hermite", "linear") else 1e-10
    best: Choice | None = None
    for name, call in peer.variants(case).items():
        for order in "CF":
            inputs = read_inputs(folder, case.n, case.p, order)
            limit = SECONDS_ALLOWED if best is None else 3 * best.seconds + 0.05
            tried = try_variant(f"{name}, {order} order", call, inputs, expected, limit)
            if tried is None or not tried.error <= agreement:
                break
            if best is None or tried.seconds < best.seconds:
                best = tried
    return best


def serve(folder: Path, peers: dict[str, Peer]) -> None:
    # The peers print as they go; only our answers may reach the channel.
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    choices: dict[tuple[str, str], Choice | None] = {}
    for line in sys.stdin:
        verb, *words = line.rstrip("\n").split("\t")
        answer: list[str] = []
        if verb == "describe":
            answer = [peer.version for peer in peers.values()]
        elif verb == "list":
            case = Case.parse(words[0])
            answer = [name for name, peer in peers.items() if peer.variants(case)]
        elif verb == "choose":
            case = Case.parse(words[0], float(words[1]))
            for name, peer in peers.items():
                choices[words[0], name] = choose(folder, peer, case)
        elif verb == "list-wide":
            answer = wide.names()
        elif verb == "share-wide":
            answer = wide.share(words[0], words[1], folder / "operands")
        elif verb == "time-wide":
            call = wide.prepare(*words[:3])
            answer = [repr(seconds_for(call, int(words[3]), time.process_time)) if call else "none"]
        elif choice := choices[words[0], words[1]]:
            seconds = seconds_for(choice.call, int(words[2]))
            answer = [repr(seconds), repr(choice.error), choice.variant]
        else:
            answer = [f"no variant agrees with our result within {SECONDS_ALLOWED} s"]
        print("\t".join(answer), file=channel, flush=True)


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, give_up)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_ALLOWED, MEMORY_ALLOWED))
    np.seterr(all="ignore")
    serve(Path(sys.argv[1]), find_peers(Path(sys.argv[2]) if sys.argv[2] else None))
