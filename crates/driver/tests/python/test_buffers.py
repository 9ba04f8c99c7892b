"""Buffers, and the interpreter's lock."""

import array
import contextlib
import ctypes
import sys
import threading
import tracemalloc
import unittest

import buffers as b
import kinds as k
import numpy as np
from expecting import raises, same

LARGE = 2**16
# About a hundredth of a second.
ROUNDS = 5_000_000


class Reading(unittest.TestCase):
    def test_a_buffer_is_not_copied(self):
        size = 2**22
        zeros = np.zeros(size // 4, np.int32)
        calls = [(k.checksum, it) for it in (bytes(size), bytearray(size), zeros.view(np.uint8))]
        calls += [
            (b.sum_i32, it) for it in (zeros, memoryview(zeros), array.array("i", zeros.data))
        ]
        calls += [(b.count_up, zeros)]
        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        for function, buffer in calls:
            function(buffer)
        self.assertLess(tracemalloc.get_traced_memory()[1], size // 16)

    def test_other_items_are_converted_and_never_reinterpreted(self):
        for dtype in ("i1", "u2", "u4", "i8", ">i4", "O"):
            same(b.sum_i32(np.array([1, 2, 100], dtype)), 103)
        same(b.sum_i32(b"\1\2\3\4"), 10)
        same(b.sum_i32((ctypes.c_int32 * 2)(5, -7)), -2)
        same(b.sum_f64(np.array([1, 2], np.int64)), 3.0)
        same(b.sum_f64(array.array("f", [0.5, 2])), 2.5)
        raises(lambda: b.sum_i32(np.array([2**31], np.uint32)), OverflowError, "'values[0]' is")
        raises(lambda: k.checksum(array.array("b", [-1])), OverflowError, "'data[0]' is -1")
        raises(lambda: b.sum_i32(np.array([1], np.float32)), TypeError, "'values[0]' must be int")
        raises(lambda: b.sum_i32(np.array([1], "M8[s]")), TypeError, "'values[0]' must be int")

    def test_strides_and_alignment(self):
        numbers = np.arange(10, dtype=np.int32)
        same(b.sum_i32(numbers[::-3]), 9 + 6 + 3)
        same(b.sum_i32(np.broadcast_to(np.int32(7), 5)), 35)
        same(b.sum_i32(np.frombuffer(b"\0" + numbers.tobytes(), np.int32, offset=1)), 45)
        same(b.sum_i32(numbers[:0]), 0)

    def test_shapes(self):
        rows = np.arange(6, dtype=np.int16).reshape(2, 3)
        for given in (rows, memoryview(rows), np.asfortranarray(rows), rows.astype(np.int64)):
            same(b.echo_rows(given), [[0, 1, 2], [3, 4, 5]])
        raises(lambda: b.echo_rows(rows.T), ValueError, "'rows[0]' must have 3 elements, not 2")
        square = np.zeros((2, 2), np.int32)
        for given in (square, memoryview(square), np.int32(1)):
            raises(lambda given=given: b.sum_i32(given), TypeError, "'values")
        same(b.first_of_four(bytearray(b"abcd")), 97)
        for short in (b"abc", bytearray(3)):
            raises(lambda short=short: b.first_of_four(short), ValueError, "must have 4 elements")

    def test_truth_values(self):
        same(b.echo_flags(np.array([True, False])), [True, False])
        raises(lambda: b.echo_flags(np.array([2], np.uint8).view(bool)), OverflowError, "flags")


class Writing(unittest.TestCase):
    def test_in_place(self):
        numbers, four = np.zeros(4, np.int32), bytearray(b"abcd")
        b.count_up(numbers)
        b.count_up(numbers[::2])
        b.reverse_four(four)
        same([numbers.tolist(), four], [[2, 1, 2, 1], bytearray(b"dcba")])

    def test_a_list_may_be_a_bytearray(self):
        first, second = bytearray(b"abc"), [1]
        b.swap_lists(first, second)
        same([first, second], [bytearray(b"\1"), [97, 98, 99]])
        b.extend(first, first)
        same(first, bytearray(b"\1\1"))
        raises(lambda: b.swap_lists(second, second), ValueError, "'b' overlaps 'a'")

    def test_what_cannot_take_the_change(self):
        for given in (b"abcd", memoryview(bytearray(4)).toreadonly()):
            raises(lambda given=given: b.reverse_four(given), TypeError, "'bytes' is read-only")
        raises(lambda: b.count_up(np.zeros(1, np.int8)), TypeError, "buffer of its element type")
        data = memoryview(bytearray(8))
        raises(lambda: b.copy(data[:4], data[2:]), ValueError, "overlaps")


def beside(call, action, attempts):
    """Runs `action` in this thread during a `call` in another, and tells whether that was possible.

    With so long an interval, a thread runs only when the other gives the lock up.
    """
    interval, state = sys.getswitchinterval(), {"is_calling": False, "was_seen": False}
    start = threading.Event()

    def caller():
        start.set()
        for _ in range(attempts):
            state["is_calling"] = not state["was_seen"]
            if state["is_calling"]:
                call()
            state["is_calling"] = False

    thread = threading.Thread(target=caller)
    sys.setswitchinterval(1000)
    try:
        thread.start()
        start.wait()
        state["was_seen"] = state["is_calling"]
        if state["was_seen"]:
            action()
    finally:
        thread.join()
        sys.setswitchinterval(interval)
    return state["was_seen"]


class TheLock(unittest.TestCase):
    def assert_unlocks(self, function, data):
        self.assertTrue(beside(lambda: function(data, ROUNDS), lambda: None, 2000), function)

    def assert_keeps(self, function, data):
        self.assertFalse(beside(lambda: function(data, ROUNDS), lambda: None, 2), function)

    def test_it_is_released_for_a_large_buffer_that_cannot_change(self):
        self.assert_unlocks(b.two_passes, bytes(LARGE))
        self.assert_unlocks(b.tested_on_entry, memoryview(bytes(LARGE))[1:])
        self.assert_keeps(b.two_passes, bytes(16))

    def test_it_is_released_if_no_proof_can_rest_on_the_contents(self):
        for function in (b.one_pass, b.one_changing_pass, b.only_writes):
            self.assert_unlocks(function, np.zeros(LARGE, np.uint8))

    def test_it_is_kept_if_one_can(self):
        rereading = [b.two_passes, b.repeated_pass, b.same_element, b.reads_what_it_wrote]
        for function in [*rereading, b.tested_on_entry, b.tested_by_where]:
            self.assert_keeps(function, bytearray(LARGE))
        self.assert_keeps(b.two_passes, memoryview(bytearray(LARGE)).toreadonly())

    def test_such_a_call_refuses_a_buffer_that_an_unlocked_one_is_changing(self):
        data = bytearray(LARGE)

        def read():
            raises(lambda: b.two_passes(data, 0), BufferError, "'data' is being changed")

        self.assertTrue(beside(lambda: b.one_changing_pass(data, ROUNDS), read, 2000))

    def test_two_threads_cannot_change_one_opaque_value(self):
        mixer, data, refusals = b.Mixer(), bytes(LARGE), []

        def feed():
            while not refusals:
                try:
                    mixer.feed(data, ROUNDS)
                except ValueError as error:
                    refusals.append(str(error))

        threads = [threading.Thread(target=feed, daemon=True) for _ in range(2)]
        for step in (threading.Thread.start, lambda thread: thread.join(60)):
            for thread in threads:
                step(thread)
        self.assertIn("self", refusals[0])
        mixer.feed(data, 0)

    def test_closing_a_value_that_is_in_use(self):
        mixer = b.Mixer()

        def feed():
            with contextlib.suppress(ValueError):
                mixer.feed(bytes(LARGE), ROUNDS)

        self.assertTrue(beside(feed, mixer.close, 2000))
        raises(lambda: mixer.feed(b"", 0), ValueError, "'self' is closed")
