"""What mypy must accept, and refuse: strict mode reports an `ignore` that is not needed."""

import array
from typing import assert_type

import hosted
import kinds as k
import numpy as np

assert_type(k.share(1, part=2), int)
assert_type(k.tail(bytearray(1), 0), bytes)
assert_type(k.squares(k.LIMIT), list[int])
assert_type(k.swap(("a", 1)), tuple[int, str])
assert_type(k.Point(x=1) + k.ORIGIN, k.Point)
k.checksum(np.zeros(1, np.uint8))
k.checksum(range(3))
k.negate_all(array.array("i"))
k.shout(k.Ref("a"))
hosted.exchange_rate = lambda day: day + 1

match k.flip(k.Shape.Circle(1)):
    case k.Shape.Box(width, _):
        assert_type(width, int)

try:
    with k.Tally() as tally:
        assert_type(tally.words(), list[str])
except k.BadAmount as error:
    assert_type(error.text, str)

k.share(1.5)  # type: ignore[arg-type]
k.share()  # type: ignore[call-arg]
k.flip(k.Token.End())  # type: ignore[arg-type]
k.negate_all((1,))  # type: ignore[arg-type]
k.shout(k.Ref(1))  # type: ignore[arg-type]
k.LIMIT = 2  # type: ignore[misc]
