"""What the classes of a package that ambit generates have in common."""

import dataclasses
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

Class = TypeVar("Class", bound=type)


def _state(self: object) -> object:
    return object.__getstate__(self)


def record(cls: type) -> Any:
    """Makes a dataclass with slots, which the extension module reads and writes directly."""
    made: Any = dataclasses.dataclass(slots=True)(cls)
    # The oldest protocols of pickle refuse slots unless the class has this method of its own.
    made.__getstate__ = _state
    return made


def variant(name: str) -> Callable[[Class], Class]:
    """Makes a class the attribute of its base, as `Shape.Circle` is."""

    def nest(cls: Class) -> Class:
        (base,) = cls.__bases__
        cls.__name__, cls.__qualname__ = name, f"{base.__qualname__}.{name}"
        setattr(base, name, cls)
        return cls

    return nest


def fresh(make: Callable[[], object]) -> Any:
    """A field's default, which no two instances share."""
    return dataclasses.field(default_factory=make)


def required(name: str) -> Any:
    """Stands for no default, after a field that has one."""

    def refuse() -> NoReturn:
        raise TypeError(f"missing required argument '{name}'")

    return fresh(refuse)


def unsupplied(package: str, name: str) -> Callable[..., NoReturn]:
    """Stands for an `extern fn` until the user assigns a function to its name."""

    def refuse(*_arguments: object) -> NoReturn:
        raise NotImplementedError(f"assign a function to {package}.{name}, which the library calls")

    return refuse


def call(function: Callable[..., Any], /, **arguments: object) -> Any:
    """Leaves out each argument that is `...`, which in a signature stands for its default."""
    return function(**{name: value for name, value in arguments.items() if value is not ...})
