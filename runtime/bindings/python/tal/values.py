"""The values that have no form of Python's own, and calls."""
from dataclasses import dataclass
from typing import Any, Generic, Optional, TypeVar

from .errors import Mismatch
from .home import Home
from .native import CallLimits
from .types import Kind, Type

T = TypeVar("T")


class Variant(tuple[Any, ...]):
    """A constructor's name, and then its fields: Variant("Circle", 1.5), which equals ("Circle", 1.5)."""

    __slots__ = ()

    def __new__(cls, name: str, *fields: Any) -> "Variant":
        parts: Any = (name, *fields)
        return super().__new__(cls, parts)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    @property
    def name(self) -> str:
        return str(self[0])

    @property
    def fields(self) -> tuple[Any, ...]:
        return self[1:]

    def __repr__(self) -> str:
        return f"Variant({', '.join(map(repr, self))})"


@dataclass(frozen=True)
class Some(Generic[T]):
    """An option that holds what might itself be None: another option, or unit."""

    value: T


class Value:
    """A value that stays in the guest's heap, and can be handed back. It keeps its instance alive."""

    def __init__(self, home: Home, handle: int, type: Type) -> None:
        self.home = home
        self.handle = handle
        self.type = type

    def __del__(self) -> None:
        self.home.unwanted.append(self.handle)

    def __repr__(self) -> str:
        return f"<tal.{type(self).__name__} {self.type}>"


class Function(Value):
    """An export, or a closure of the guest's."""

    def __init__(self, home: Home, handle: int, type: Type, export: Optional[int] = None) -> None:
        super().__init__(home, handle, type)
        self.export = export

    def __call__(self, *arguments: Any, seconds: float = 0, fuel: int = 0) -> Any:
        """`seconds` and `fuel` take the place of the instance's limits for this call."""
        # The two conversions make values of this module's classes.
        from .inward import Inward
        from .outward import Outward

        *parameters, result = self.type.parts
        if not arguments and [each.kind for each in parameters] == [Kind.UNIT]:
            arguments = (None,)
        if len(arguments) != len(parameters):
            raise Mismatch(f"a function of type {self.type} was given {len(arguments)} arguments")
        limits = CallLimits(seconds, counted("fuel", fuel)) if seconds or fuel else None
        with self.home.lock:
            self.home.release_unwanted()
            with Inward(self.home) as inward:
                given = inward.arguments(parameters, arguments)
                answer = self.home.call(self.export, self.handle, given, len(parameters), limits)
                inward.copy_back()
            return Outward(self.home).whole(result, answer)


def counted(name: str, number: int) -> int:
    """ctypes would wrap it without a word."""
    if not 0 <= number < 1 << 64:
        raise Mismatch(f"{name} must be from 0 to 2**64 - 1, not {number}")
    return number
