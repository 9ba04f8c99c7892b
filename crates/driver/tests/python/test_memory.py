"""Nothing leaks: not Python's objects, and not the library's memory."""

import contextlib
import ctypes
import gc
import sys
import unittest

import hosted
import kinds as k
from expecting import Index

PEOPLE = [k.Person("name", 1, ["tag"], 2**70)]
DATA = bytearray(b"abc")


def poison():
    tally = k.Tally()
    tally.add("a", 255)
    tally.add("b")


CALLS = [
    lambda: k.share(2**40, part=3),
    lambda: k.wide_sum(2**200, Index(-(2**100))),
    lambda: k.square(-(2**70)),
    lambda: k.echo_people(PEOPLE),
    lambda: k.echo_ops((1, k.Op.Halt)),
    lambda: k.tail(DATA, 1),
    lambda: k.total(range(100)),
    lambda: k.chain(2),
    lambda: k.birthday(k.Person("a", 1)),
    lambda: k.shout(k.Ref("a")),
    lambda: k.append([1], 0),
    lambda: k.tally_of("a b"),
    lambda: k.fail(4),
    lambda: k.tail(DATA, 4),
    poison,
    lambda: k.echo_people([*PEOPLE, k.Person("a", 2**70)]),
    lambda: k.join(["a", "\ud800"], ""),
    lambda: k.gap(2, 1),
    lambda: hosted.convert(1, 1),
    lambda: hosted.convert(1, 2),
]


class Statistics(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _fields_ = (
        ("before", ctypes.c_size_t * 4),
        ("mapped", ctypes.c_size_t),
        ("between", ctypes.c_size_t * 2),
        ("used", ctypes.c_size_t),
        ("after", ctypes.c_size_t * 2),
    )


def in_use():
    gc.collect()
    mallinfo2 = ctypes.CDLL(None).mallinfo2
    mallinfo2.restype = Statistics
    statistics = mallinfo2()
    shared = (None, DATA, PEOPLE[0], PEOPLE[0].name, k.Op.Halt, k.Person, k.Tally, OverflowError)
    return (
        statistics.used + statistics.mapped,
        sys.getallocatedblocks(),
        *map(sys.getrefcount, shared),
    )


def run(rounds):
    for call in CALLS:
        for _ in range(rounds):
            with contextlib.suppress(k.Error, k.Trap, ValueError, OverflowError, KeyError):
                call()


class Memory(unittest.TestCase):
    def test_it_is_flat_over_a_million_calls_errors_and_traps(self):
        hosted.exchange_rate = {1: 1500}.__getitem__
        run(100)
        before = in_use()
        rounds = 1_000_000 // len(CALLS)
        run(rounds)
        # The least leak is a byte or a reference in each call of one kind.
        for earlier, later in zip(before, in_use(), strict=True):
            self.assertLess(abs(later - earlier), rounds // 2)
