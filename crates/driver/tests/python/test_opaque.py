"""Values that stay inside the library."""

import copy
import pickle
import unittest
import weakref

import kinds as k
from expecting import Index, raises, same


class Opaque(unittest.TestCase):
    def test_methods(self):
        tally = k.Tally()
        tally.add("a")
        tally.add("b", count=3)
        twin = tally.copy()
        tally.absorb(twin)
        same([tally.count("b"), twin.count("b"), tally.words()], [6, 3, ["a", "b"]])
        same(k.largest([twin, tally, k.tally_of("x y")[0]]), 8)
        same(k.money_text(k.add_money(k.cents(150), k.cents(5))), "1.55")

    def test_it_outlives_the_buffer_that_it_views(self):
        data = bytearray(b"abcde")
        reader = k.Reader.over(data)
        data[:] = bytes(10_000)
        del data
        same(reader.byte(), 97)
        pieces = reader.pieces(3)
        reader.close()
        same([piece.rest() for piece in pieces], [b"bcd", b"e"])

    def test_use_after_it_is_freed(self):
        with k.Tally.new() as tally:
            tally.add("a")
        raises(tally.words, ValueError, "Tally.words() argument 'self' is closed")
        raises(lambda: k.largest([tally]), ValueError, "'tallies[0]' is closed")
        raises(tally.__enter__, ValueError, "closed")
        tally.close()
        tally.free()

    def test_it_is_freed_while_a_later_argument_is_read(self):
        tally = k.Tally()
        raises(lambda: tally.add("a", Index(1, tally.close)), ValueError, "self")

    def test_an_exported_method_keeps_its_name(self):
        counter = k.Counter()
        same([counter.free(), counter.next()], [255, 1])

    def test_only_a_trap_that_could_change_it_ends_its_use(self):
        tally = k.Tally()
        raises(lambda: tally.word(0), k.Trap)
        raises(lambda: tally.count("a"), k.MissingKey)
        raises(lambda: tally.add("a", 256), OverflowError)
        tally.add("a", 255)
        raises(lambda: tally.add("b"), k.Trap, "overflow")
        raises(tally.words, ValueError, "self")
        reader = k.Reader.over(b"a")
        raises(lambda: reader.skip(2), ValueError, "count <= self.left()")
        same(reader.left(), 1)

    def test_one_value_twice(self):
        counter = k.Counter()
        raises(lambda: k.trade(counter, counter), ValueError)
        same(counter.next(), 1)

    def test_no_value_of_another_type_serves(self):
        counter = k.Counter()
        raises(lambda: k.largest([counter]), TypeError, "'tallies[0]' must be Tally, not Counter")
        raises(lambda: k.Tally.words(counter), TypeError)
        counter.__class__ = k.Tally
        raises(counter.words, TypeError, "'self' must be Tally")

    def test_only_the_library_makes_one(self):
        for make in (k.Reader, lambda: copy.copy(k.Counter()), lambda: pickle.dumps(k.Counter())):
            raises(make, TypeError)

    def test_it_goes_with_its_last_reference(self):
        self.assertIsNone(weakref.ref(k.Tally())())
