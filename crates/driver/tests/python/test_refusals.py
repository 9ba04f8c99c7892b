"""Bad arguments, and arguments that misbehave while they are read."""

import gc
import sys
import unittest
from collections.abc import Sequence

import kinds as k
from expecting import Index, raises, same

PERSON = k.Person("a", 1)


class BadArguments(unittest.TestCase):
    def test_arity(self):
        for call, text in [
            (lambda: k.share(), "share() missing required argument 'total'"),
            (lambda: k.share(1, 2, 3), "share() takes at most 2 arguments (3 given)"),
            (lambda: k.share(1, total=2), "share() got multiple values for argument 'total'"),
            (lambda: k.share(1, parts=2), "share() got an unexpected keyword argument 'parts'"),
            (lambda: k.Point(1).shift(self=2), "Point.shift() got an unexpected keyword"),
        ]:
            raises(call, TypeError, text)

    def test_wrong_types(self):
        for call, text in [
            (lambda: k.share(1.0), "share() argument 'total' must be int, not float"),
            (lambda: k.square("1"), "'n' must be int, not str"),
            (lambda: k.wide_sum(1, None), "'b' must be int, not NoneType"),
            (lambda: k.scale("1"), "'x' must be float, not str"),
            (lambda: k.scale(1, 1, 1), "'negate' must be bool, not int"),
            (lambda: k.greet(b"x"), "'name' must be str, not bytes"),
            (lambda: k.checksum("abc"), "'data' must be bytes or a sequence of int, not str"),
            (lambda: k.join("ab", ""), "'parts' must be a sequence, not str"),
            (lambda: k.total({1: 2}), "'parts' must be bytes or a sequence of int, not dict"),
            (lambda: k.echo_rows([[1], [2, 0.5]]), "'rows[1][1]' must be int, not float"),
            (lambda: k.swap((1, 1)), "'pair[0]' must be str, not int"),
            (lambda: k.width((1, 2)), "'span' must be Span, not tuple"),
            (lambda: k.width(k.Point(1, 2)), "'span' must be Span, not Point"),
            (lambda: k.echo_people([PERSON, k.Person("", 1, [3])]), "'people[1].tags[0]' must be"),
            (lambda: k.flip(k.Shape()), "'shape' must be a variant of Shape, not Shape"),
            (lambda: k.flip(k.Token.End()), "not Token.End"),
            (lambda: k.flip(k.Shape.Empty), "not the class Shape.Empty"),
            (lambda: k.next_op("Add"), "'op' must be Op, not str"),
            (lambda: k.next_op(True), "'op' must be Op, not bool"),
            (lambda: k.negate_all((1,)), "'numbers' must be a list, or a writable buffer"),
            (lambda: k.append((1,), 1), "'numbers' must be a list, not tuple"),
            (lambda: k.shout("x"), "'text' must be a Ref"),
            (lambda: k.shout(k.Ref(1)), "'text.value' must be str, not int"),
        ]:
            raises(call, TypeError, text)

    def test_nothing_is_truncated(self):
        for call, text in [
            (lambda: k.share(2**64 + 5), f"'total' is {2**64 + 5}, outside 0...{2**64 - 1}"),
            (lambda: k.share(2**64), "'total' is"),
            (lambda: k.share(-1), "'total' is -1, outside"),
            (lambda: k.share(1, 101), "'part' is 101, outside 0...100"),
            (lambda: k.share(1, Index(256)), "'part' is 256"),
            (lambda: k.share(10**5000), "'total' has 16610 bits"),
            (lambda: k.divide(2**63, 1), "'a' is"),
            (lambda: k.divide(-(2**63) - 1, 1), "'a' is"),
            (lambda: k.divmod(1, 0), "'b' is 0"),
            (lambda: k.wide_sum(2**256, 0), "'a' has 257 bits, and is outside u256"),
            (lambda: k.wide_sum(-1, 0), "'a' is -1, outside u256"),
            (lambda: k.wide_sum(0, 2**127), "'b' is"),
            (lambda: k.wide_sum(0, -(2**127) - 1), "'b' is"),
            (lambda: k.wide_sum(0, 1 - 2**128), "'b' is"),
            (lambda: k.scale(10**400), "'x' is too large for f64"),
            (lambda: k.scale(1, 1e39), "'by' is too large for f32"),
            (lambda: k.checksum([0, 256]), "'data[1]' is 256"),
            (lambda: k.total(b"\x65"), "parts[] is 101"),
            (lambda: k.flip(k.Shape.Box(1, -1)), "'shape.height' is -1"),
            (lambda: k.echo_people([k.Person("", 151)]), "'people[0].age' is 151"),
        ]:
            raises(call, OverflowError, text)

    def test_wrong_values(self):
        for call, text in [
            (lambda: k.next_op(3), "'op' is not a valid Op"),
            (lambda: k.echo_ops([1, 257]), "'ops[1]' is not a valid Op"),
            (lambda: k.echo_pair(["a"]), "'texts' must have 2 elements, not 1"),
            (lambda: k.swap(("a", 1, 2)), "'pair' must have 2 elements, not 3"),
            (lambda: k.gap(2, 1), "low <= high"),
            (lambda: k.width(k.Span(2, 1)), "span"),
            (lambda: k.widest([("a", k.Span(2, 1))]), "spans"),
        ]:
            raises(call, ValueError, text)

    def test_a_lone_surrogate(self):
        error = raises(
            lambda: k.join(["", "a\ud800"], ""), UnicodeEncodeError, "'parts[1]' has a lone"
        )
        same(error.start, 1)

    def test_a_deleted_field(self):
        point = k.Point(1, 2)
        del point.y
        raises(point.manhattan, TypeError, "'self.y' is missing")

    def test_a_value_that_holds_itself(self):
        folder, tree = k.Folder("a", []), k.Tree.Node(k.Tree.Leaf(), 0, k.Tree.Leaf())
        folder.folders.append(folder)
        tree.right = tree
        self.addCleanup(sys.setrecursionlimit, sys.getrecursionlimit())
        for limit in (1000, 10**7):
            sys.setrecursionlimit(limit)
            raises(lambda: k.echo_folder(folder), RecursionError)
            raises(lambda: k.echo_tree(tree), RecursionError)


class Misbehaviour(unittest.TestCase):
    """Python's debugging allocator overwrites what is freed, so a stale pointer gives a wrong value."""

    def test_an_exception_passes_through(self):
        raises(lambda: k.total([Index(1, lambda: 1 / 0)]), ZeroDivisionError)

    def test_a_list_that_changes_size(self):
        for change in (list.clear, lambda numbers: numbers.extend(range(1000))):
            numbers = [1, 2, 3]
            numbers[0] = Index(1, lambda numbers=numbers, change=change: change(numbers))
            raises(lambda numbers=numbers: k.total(numbers), RuntimeError, "'parts' changed size")

    def test_parts_that_are_dropped_after_they_were_read(self):
        person = k.Person("".join(["é"] * 99), 1, ["".join(["t"] * 99)])
        people = [person]

        def drop():
            people[0].tags.clear()
            people[0].name = people[0].wealth = people[0] = None
            gc.collect()

        person.wealth = Index(5, drop)
        del person
        same(k.echo_people(people), [k.Person("é" * 99, 1, ["t" * 99], 5)])

    def test_a_buffer_cannot_be_resized_while_it_is_lent(self):
        data = bytearray(b"abc")
        raises(lambda: k.tail(data, Index(0, data.clear)), BufferError)
        data.clear()

    def test_a_sequence_that_lies_about_its_length(self):
        class Liar(Sequence):
            def __len__(self):
                return 1

            def __getitem__(self, index):
                return ["".join([letter] * 99) for letter in "abc"][index]

        same(k.join(Liar(), ""), "a" * 99 + "b" * 99 + "c" * 99)

    def test_finalisers_that_call_the_library_leave_an_error_whole(self):
        class Caller:
            def __del__(self):
                raises(lambda: k.fail(2), k.BadAmount)

        self.addCleanup(gc.set_threshold, *gc.get_threshold())
        for threshold in range(1, 12):
            gc.collect(0)
            gc.set_threshold(threshold)
            caller = Caller()
            caller.cycle = caller
            del caller
            try:
                k.fail(4)
            except k.BadPoints as error:
                same(error.points, [k.Point(1, 2), k.Point(3, 4)])
