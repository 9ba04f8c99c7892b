"""Names and comments that Python would misread give a working package."""

import itertools
import math
import typing
import unittest

import awkward as a
from expecting import raises, same


class Names(unittest.TestCase):
    def test_keywords_get_an_underscore(self):
        same(a.class_(from_=1, lambda_=2, pass_=3), 6)
        same([a.None_, a.Mode.None_, a.Shape.class_().width_()], [1, a.Mode(0), 0])

    def test_a_default_before_a_member_without_one(self):
        same(a.class_(1, pass_=3), 5)
        raises(lambda: a.class_(1), TypeError, "missing required argument 'pass_'")
        same(a.try_(a.Error_(int=2, mro_=1, self_="s")), a.Error_(2, 1, _secret=2, self_="s"))
        raises(lambda: a.Error_(2, 1), TypeError, "missing required argument 'self_'")

    def test_errors(self):
        error = raises(lambda: a.try_(a.Error_(0, 0, 0, "")), a.With)
        same([error.args_, error.from_], [1, "f"])
        raises(lambda: a.try_(a.Error_(1, 0, 0, "")), a.Trap_, "trap")

    def test_names_of_python_and_of_c(self):
        same(a.bytes(), a.list(Circle=a.Circle(1), str=["é"], μ=0))
        same(typing.get_type_hints(a.list), {"Circle": a.Circle, "str": list[str], "μ": int})
        same([a.malloc(2), a.strlen("ab")], [b"\0\0", 3])
        same([a.PyLong_FromLongLong(), a.größe(maß=1)], [a.Mode.real_, '1é"\\'])

    def test_what_an_enum_has_already(self):
        self.assertEqual(
            [mode.name for mode in a.Mode], ["None_", "name_", "mro_", "real_", "_order__"]
        )
        same([a.Mode.mro_.value, a.Mode.mro_.value_()], [2, 12])
        mode = a.Ref(a.Mode.real_)
        a.Mode.reset(mode)
        same(mode.value, a.Mode.None_)
        same([a.Shape.Circle(a.Circle(4)).width_(), a.Shape.Box(5, Circle_=0).width], [4, 5])

    def test_members_with_numbers_of_every_size(self):
        for pair in itertools.product(a.Signed, a.Unsigned):
            same(a.echo_members(*pair), pair)
            same(a.echo_members(a=pair[0].value, b=pair[1]), pair)
        same([a.echo_wide_member(member) for member in (1, a.Wide.Huge)], list(a.Wide))

    def test_operators_and_text(self):
        amount = -a.Amount(-10) / 3
        same([str(amount), repr(amount)], ["3 cents", "Amount(cents=3)"])
        same(sorted([amount, a.Amount(-1)]), [a.Amount(-1), amount])
        same([amount <= a.Amount(3), amount > a.Amount(3)], [True, False])

    def test_constants(self):
        same([a.HUGE == 7**9000, a.INFINITY, a.BYTES], [True, math.inf, b'\0"\\\xff'])

    def test_comments_stay_as_they_are(self):
        self.assertIn("A comment with \"\"\", ''', \\, \\u, */ and ??/\n", a.class_.__doc__)
        self.assertIn("\"\"\" \\N{ ''' */ ??/ \\\n", a.With.__doc__)
        self.assertIn('\\x """\n', a.Circle.__doc__)
