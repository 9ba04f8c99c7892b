"""Python functions that supply `extern fn`s."""

import threading
import unittest
from unittest.mock import patch

import hosted as h
from expecting import raises, same


class Hosted(unittest.TestCase):
    def test_one_that_nobody_supplies(self):
        raises(h.described, NotImplementedError, "assign a function to hosted.describe")

    def test_a_result_is_checked(self):
        with patch.object(h, "exchange_rate", {1: 1500, 2: 0, 3: "x"}.__getitem__):
            same(h.convert(10, 1), 15)
            raises(lambda: h.convert(10, 2), OverflowError, "exchange_rate() result is 0, outside")
            raises(lambda: h.convert(10, 3), TypeError, "exchange_rate() result must be int")
            raises(lambda: h.convert(10, 4), KeyError)
            same(h.convert(100, 1), 150)

    def test_arguments(self):
        with patch.object(h, "describe", return_value=2**100) as describe:
            same(h.described(), 2**100)
        same(describe.call_args.args, (b"\1\2", h.Size(3, 4), 0.5, True, -5))

    def test_inout_arguments(self):
        def fill(data, size, count):
            data.reverse()
            size.width += 10
            count.value *= 100

        with patch.object(h, "fill", fill):
            same(h.filled(), (b"\2\1", h.Size(13, 4), -500))
        with patch.object(h, "fill", lambda data, *_: data.append(0)):
            raises(h.filled, ValueError, "fill() argument 'data' must keep its length")

    def test_it_cannot_change_what_a_proof_rests_on(self):
        data = bytearray([7])
        with patch.object(h, "log", lambda: data.__setitem__(0, 200)):
            same(h.digit(data), ord("7"))

    def test_a_call_that_waits_for_a_value_lets_it_run(self):
        account = h.Account()
        reader = threading.Thread(target=account.balance, daemon=True)

        def log():
            reader.start()
            reader.join(0.05)

        with patch.object(h, "log", log):
            same(account.logged(), 0)
        reader.join()
