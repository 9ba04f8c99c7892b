"""Each kind of value, there and back. The expected values are Python's own arithmetic."""

import copy
import dataclasses
import enum
import importlib
import inspect
import math
import pickle
import subprocess
import sys
import unittest

import kinds as k
import numpy as np
from expecting import Index, raises, same

EDGES = [
    sign * (2**bits + step)
    for bits in (0, 29, 30, 31, 32, 59, 60, 62, 63, 64, 90, 120, 127, 128, 192, 255, 960, 5000)
    for step in (-1, 0, 1)
    for sign in (1, -1)
]


class Numbers(unittest.TestCase):
    def test_integers_of_every_size(self):
        for n in EDGES:
            for given in (n, Index(n)):
                same(k.square(given), n * n)
                same(k.echo_integers([given]), [n])
                if 0 <= n < 2**64:
                    same(k.divmod(given, 1), (n, 0))
                if -(2**63) <= n < 2**63:
                    same(k.divide(given, 1), n)
                if -(2**127) <= n < 2**127:
                    same(k.wide_sum(2**200, given), 2**200 + n)
                if 0 <= n < 2**256:
                    same(k.wide_sum(given, 0), n)

    def test_what_python_counts_as_an_integer(self):
        same(k.share(np.uint64(2**64 - 1), np.int8(100)), 2**64 - 1)
        same(k.share(100, True), 1)

    def test_floats_and_truth(self):
        same(k.scale(1.5, 0.1, np.True_), -1.5 * float(np.float32(0.1)))
        same(k.scale(3), 6.0)
        same(k.scale(-1.0, math.inf), -math.inf)
        self.assertTrue(math.isnan(k.scale(math.nan)))

    def test_defaults_and_keywords(self):
        same(k.share(10), 5)
        same(k.share(part=10, total=70), 7)
        same(k.share(**{"TOTAL".lower(): 8}), 4)
        same(k.scale(1.0, negate=True), -2.0)
        same(k.greet("Zoë"), "Hello, Zoë!")

    def test_a_distinct_type_is_an_int(self):
        same(k.add_tax(1000), 1100)
        same(k.Usd.dollars(1234), 12)

    def test_constants(self):
        same([k.LIMIT, k.FLOOR, k.PRIME], [1000, -(2**63), 2**255 - 19])
        same([k.RATE, k.IS_STRICT, k.GREETING], [0.25, True, 'grüß "dich"\n??/'])
        same([k.PRIMES, k.NAMES], [bytes([2, 3, 5, 7]), ["a", "bc"]])
        same([k.ORIGIN, k.FIRST_OP, k.UNIT_BOX], [k.Point(0, 0), k.Op.Sub, k.Shape.Box(1, 1)])


class Sequences(unittest.TestCase):
    def test_texts(self):
        for text in ("", "a\0b", "é€😀", "x" * 100_000):
            same(k.text_length(text), len(text.encode()))
            same(k.trim(f"  {text} "), text)
        same(k.words("to be"), ["to", "be"])
        same(k.join(("a", "b"), "·"), "a·b")
        same(k.echo_pair(["x", ""]), ["x", ""])

    def test_any_sequence_goes_in_and_a_list_or_bytes_comes_out(self):
        for given in ([1, 2, 3], (1, 2, 3), range(1, 4), b"\1\2\3", np.array([1, 2, 3])):
            same(k.reversed_bytes(given), b"\3\2\1")
            same(k.total(given), 6)
            same(k.echo_rows([given, []]), [[1, 2, 3], []])
        same(k.tail(b"abc", 3), b"")
        same(k.squares(1000), [n * n for n in range(1000)])
        same(k.swap(("a", 1)), (1, "a"))

    def test_inout_arguments_change_in_place(self):
        numbers, texts, number, text = [1, -2], ["a", "b", "c"], k.Ref(2**64), k.Ref("hi")
        k.negate_all(numbers)
        k.append(numbers, 7)
        raises(lambda: k.append(numbers, 0), k.Empty)
        k.swap_ends(texts)
        k.double_in_place(number)
        k.shout(text)
        same([numbers, texts], [[-1, 2, 7, 0], ["c", "b", "a"]])
        same([number.value, text.value], [2**65, "hi!"])

    def test_a_trap_leaves_a_list_as_it_was(self):
        numbers = [1, -(2**31)]
        raises(lambda: k.negate_all(numbers), k.Trap, "overflow")
        same(numbers, [1, -(2**31)])


class Classes(unittest.TestCase):
    def test_a_struct_is_a_dataclass(self):
        point = k.Point.diagonal(-3)
        same(point, k.Point(y=-3, x=-3))
        self.assertEqual(repr(point), "Point(x=-3, y=-3)")
        self.assertNotEqual(point, k.Point(-3))
        same(dataclasses.replace(point, y=4).manhattan(), 7)
        same(point + k.Point(1), k.Point(-2, -3))
        point.shift(by=5)
        match point:
            case k.Point(x, y):
                same((x, y), (2, -3))
        same(k.lengths(k.Pair_Text("a", "é")), k.Pair_u64(1, 2))

    def test_fields_share_no_default(self):
        first, second = k.Person("a", 1), k.Person("b", 2)
        first.tags.append("x")
        k.birthday(first)
        same([first, second], [k.Person("a", 2, ["x", "older"], 0), k.Person("b", 2, [], 0)])

    def test_subclasses_serve(self):
        class Square(k.Shape.Box):
            pass

        class Named(k.Point):
            name = "p"

        same([Square(2, 2).area(), Named(1, 2).manhattan()], [4, 3])

    def test_a_plain_enum(self):
        self.assertTrue(issubclass(k.Op, enum.IntEnum))
        self.assertEqual({op.name: op.value for op in k.Op}, {"Add": 1, "Sub": 2, "Halt": 255})
        self.assertIs(k.next_op(k.Op.Sub), k.Op.Halt)
        same(k.echo_ops([255, k.Op.Add, np.uint8(2)]), [k.Op.Halt, k.Op.Add, k.Op.Sub])

    def test_variants(self):
        match k.flip(k.Shape.Box(width=2, height=3)):
            case k.Shape.Box(width, height) as box:
                same((width, height, box.area()), (3, 2, 6))
        self.assertIsInstance(box, k.Shape)
        self.assertEqual(repr(k.flip(k.Shape.Circle(5))), "Shape.Circle(_0=5)")
        tokens = [
            k.Token.Number(-(3**99)),
            k.Token.Word("w"),
            k.Token.Sign(k.Op.Add),
            k.Token.End(),
        ]
        same(k.echo_tokens(tokens), tokens)

    def test_types_that_hold_themselves(self):
        leaf, node = k.Tree.Leaf(), k.Tree.Node
        same(k.mirror(node(node(leaf, 1, leaf), 2, leaf)), node(leaf, 2, node(leaf, 1, leaf)))
        folder = k.Folder("a", [k.Folder("b", []), k.Folder("c", [k.Folder("d", [])])])
        same(k.echo_folder(folder), folder)

    def test_a_result_may_be_deeper_than_the_limit_on_recursion(self):
        tree, values = k.chain(5000), []
        while isinstance(tree, k.Tree.Node):
            values.append(tree.value)
            tree = tree.right
        same(values, list(range(5000, 0, -1)))

    def test_pickles_and_copies(self):
        values = [k.Person("a", 1, ["t"], 2**70), k.Op.Halt, k.Shape.Box(1, 2), k.Shape.Empty()]
        values += [raises(lambda: k.fail(2), k.BadAmount), k.share, k.Point.diagonal]
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            same(pickle.loads(pickle.dumps(values, protocol)), values)
        same(copy.deepcopy(values), values)


class Failures(unittest.TestCase):
    def test_each_error_has_a_class_with_its_parts(self):
        same(k.fail(0), "fine")
        raises(lambda: k.fail(1), k.Empty, "empty")
        error = raises(lambda: k.fail(2), k.BadAmount, 'bad_amount(line=7, text="12,3x")')
        same((error.line, error.text), (7, "12,3x"))
        self.assertIsInstance(error, k.Error)
        same(raises(lambda: k.fail(3), k.TooLarge).args, (2**100,))
        same(raises(lambda: k.fail(4), k.BadPoints).points, [k.Point(1, 2), k.Point(3, 4)])
        self.assertNotIsInstance(raises(lambda: k.fail(5), k.OverflowError), OverflowError)

    def test_a_trap_is_no_error_and_leaves_the_library_usable(self):
        self.assertNotIsInstance(
            raises(lambda: k.divide(1, 0), k.Trap, "division by zero"), k.Error
        )
        same(k.divide(7, 2), 3)


class Introspection(unittest.TestCase):
    def test_signatures_and_docs(self):
        self.assertEqual(str(inspect.signature(k.greet)), "(name, greeting='Hello')")
        self.assertEqual(str(inspect.signature(k.Tally.new().add)), "(word, count=1)")
        self.assertEqual((k.share.__module__, k.Tally.new.__qualname__), ("kinds", "Tally.new"))
        self.assertIn("Requires `low <= high`.", k.gap.__doc__)
        self.assertIn("part: integer(0...100)", k.share.__doc__)
        self.assertIn("Counts words.", k.Tally.__doc__)

    def test_a_star_import_hides_no_exception(self):
        self.assertEqual(["share" in k.__all__, "OverflowError" in k.__all__], [True, False])

    def test_a_reload_gives_a_working_package(self):
        import sums

        same(importlib.reload(sums).factorial(20), math.factorial(20))

    def test_output_stays_in_order(self):
        script = "import awkward; print('a'); awkward.say('b'); print('c')"
        same(subprocess.check_output([sys.executable, "-c", script]), b"a\nb\nc\n")
