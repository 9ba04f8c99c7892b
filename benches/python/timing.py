"""Times calls into the modules `own` and `peer`, and prints a line of tab-separated cells for each."""

import importlib
import time
import timeit
from collections.abc import Callable
from types import ModuleType
from typing import Any

ROUNDS = 25
SECONDS_A_ROUND = 0.01

# What is called, the statement, and the value of `a` in it.
CASES = [
    ("two `u32`", "add(40_000, 2)", ""),
    ("the same by keyword", "add(a=40_000, b=2)", ""),
    ("two `u64` to a `u128`", "product(a, a)", "3**40"),
    ("two `u128`", "midpoint(a, a)", "3**80"),
    ("four scalars", "interest(250_000, 425, 365, 30)", ""),
    ("a struct of those four", "loan_interest(a)", "loan(250_000, 425)"),
    ("a struct result, and a field of it", "loan(250_000, 425).days", ""),
    ("a plain enum to another", "opposite(a) == 1", "Side.Buy"),
    ("an error, which is caught", "refuses(withdraw)", ""),
    ("a text to a text", "shout('twelve pounds')", ""),
    ("a list of 1000 `u32`", "total(a)", "list(range(1000))"),
    ("16 `bytes`", "last(a)", "b'x' * 16"),
    ("64 KiB of `bytes`", "last(a)", "b'x' * 2**16"),
    ("64 MiB of `bytes`", "last(a)", "b'x' * 2**26"),
    ("an opaque value of 64 bytes", "a.put(7, 1)", "Tally.new(16)"),
    ("an opaque value of 64 MiB", "a.put(7, 1)", "Tally.new(2**24)"),
]


def refuses(withdraw: Callable[[int, int], int]) -> bool:
    try:
        return withdraw(1, 2) < 0
    except Exception:  # noqa: BLE001 (the modules raise different classes)
        return True


def prepare(module: ModuleType, statement: str, argument: str) -> tuple[timeit.Timer, Any]:
    names = dict(vars(module), refuses=refuses)
    names["a"] = eval(argument or "None", names)
    return timeit.Timer(statement, timer=time.process_time, globals=names), eval(statement, names)


def nanoseconds(timers: list[timeit.Timer]) -> list[float]:
    """The timers take turns, and the quickest round of each counts."""
    calls = round(SECONDS_A_ROUND / (timers[0].timeit(1000) / 1000))
    rounds = [[timer.timeit(calls) for timer in timers] for _ in range(ROUNDS)]
    return [min(seconds) / calls * 1e9 for seconds in zip(*rounds, strict=True)]


def main() -> None:
    modules = [importlib.import_module(name) for name in ("own", "peer")]
    for title, statement, argument in CASES:
        (own, own_result), (peer, peer_result) = (prepare(m, statement, argument) for m in modules)
        assert own_result == peer_result, f"the modules disagree on {statement}"
        print(title, *nanoseconds([own, peer]), sep="\t")


if __name__ == "__main__":
    main()
