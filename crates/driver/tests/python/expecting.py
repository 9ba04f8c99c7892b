"""The assertions that the calls of a random interface make."""

import dataclasses
from collections.abc import Callable
from typing import Any


def exactly(value: Any) -> Any:
    """Tells apart what `==` does not: 0.0 and -0.0, 1 and True, a member and its number."""
    if dataclasses.is_dataclass(value):
        return type(value), [exactly(getattr(value, it.name)) for it in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        return type(value), [exactly(part) for part in value]
    return type(value), value.hex() if isinstance(value, float) else value


def same(actual: Any, expected: Any) -> None:
    assert exactly(actual) == exactly(expected), f"{actual!r} is not {expected!r}"


def as_bytes(numbers: list[int]) -> bytes | list[int]:
    """They stay a list if one is out of range on purpose."""
    return bytes(numbers) if all(0 <= number < 256 for number in numbers) else numbers


def holds(argument: Any, expected: Any) -> None:
    """An `inout` argument has this new value."""
    if type(argument).__name__ == "Ref":
        same(argument.value, expected)
    else:
        same(argument, list(expected) if isinstance(argument, list) else expected)


def raises(call: Callable[[], object], kind: type[Exception], text: str = "") -> Exception:
    try:
        result = call()
    except kind as error:
        assert type(error) is kind and text in str(error), f"{error!r} lacks {text!r}"
        return error
    raise AssertionError(f"no {kind.__name__}, but {result!r}")


def fails(call: Callable[[], object], expected: Exception) -> None:
    same(raises(call, type(expected)), expected)


class Index:
    """An integer that is no `int`, and runs `effect` whenever it is read."""

    def __init__(self, number: int, effect: Callable[[], object] = lambda: None) -> None:
        self.number, self.effect = number, effect

    def __index__(self) -> int:
        self.effect()
        return self.number
