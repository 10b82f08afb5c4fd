"""From Python's values to a guest's."""
import ctypes
import dataclasses
import numbers
import operator
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NoReturn, Optional

from .errors import Mismatch
from .home import Home
from .native import GIVEN, Slot, libtal, must, slots
from .steps import Steps, run
from .types import Kind, Type
from .values import Some, Value

# By the text of a type that can be viewed: the formats of the buffers that are laid out as it is.
LAYOUTS = {"bytes": "Bbc", "array[int]": "qlnQLN", "array[float]": "d"}


def layout_of(type: Type) -> Optional[str]:
    simple = type.kind == Kind.BYTES or (type.kind == Kind.ARRAY and type.parts[0].kind <= Kind.FLOAT)
    return LAYOUTS.get(str(type)) if simple else None


def buffer_of(value: Any) -> Optional[memoryview]:
    try:
        return None if isinstance(value, (list, tuple)) else memoryview(value)
    except (TypeError, ValueError):
        return None


class Inward:
    """Makes each object once, however often it is referred to, and holds them all until it is left."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self.made: dict[tuple[int, int], int] = {}  # by identity and type; 0 while its parts are being made
        self.alive: list[object] = []  # so that no identity or address is used again
        self.handles: list[int] = []
        self.lent: list[tuple[memoryview, int]] = []
        self.path: list[str] = []

    def __enter__(self) -> "Inward":
        return self

    def __exit__(self, *_: object) -> None:
        for handle in self.handles:
            libtal.tal_release(self.home.instance, handle)
        self.lent.clear()

    def arguments(self, types: list[Type], values: Sequence[Any]) -> "ctypes.Array[Slot]":
        given: ctypes.Array[Slot] = run(self.parts(types, values, [f"argument {i + 1}" for i in range(len(types))]))
        return given

    def answer(self, type: Type, value: Any, result: Slot) -> None:
        """A grant's result, which has to outlast this."""
        given = run(self.parts([type], [None if type.kind == Kind.UNIT else value], ["the grant's result"]))[0]
        if type.kind == Kind.BYTES:
            given.text.size = libtal.tal_retain(self.home.instance, given.text.size) | GIVEN
        elif type.kind >= Kind.ABSTRACT:
            given.handle = libtal.tal_retain(self.home.instance, given.handle) | GIVEN
        result.text = given.text
        self.home.answer = self.alive

    def copy_back(self) -> None:
        """What the guest wrote to the copies of writable buffers."""
        for buffer, address in self.lent:
            buffer[:] = memoryview((ctypes.c_char * len(buffer)).from_address(address)).cast("B")

    def refuse(self, wanted: object, value: Any) -> NoReturn:
        where = " of ".join(reversed(self.path[-8:])) + (" of ..." if len(self.path) > 8 else "")
        found = repr(value)[:60] if isinstance(value, (str, float, type(None))) else f"this {type(value).__name__}"
        raise Mismatch(f"in {where}, the guest takes {str(wanted)[:200]}, not {found}")

    def parts(self, types: list[Type], values: Sequence[Any], names: Sequence[str] = (), word: str = "field") -> Steps:
        given = slots(len(values))
        for i, (type, value) in enumerate(zip(types, values)):
            self.path.append(names[i] if names else f"{word} {i}")
            if type.kind < Kind.BYTES:
                self.put_plain(type, value, given[i])
            elif type.kind == Kind.BYTES:
                given[i].text.size = yield self.held(type, value)
            else:
                given[i].handle = yield self.held(type, value)
            self.path.pop()
        return given

    def put_plain(self, type: Type, value: Any, slot: Slot) -> None:
        kind = type.kind
        if kind == Kind.INT and isinstance(value, (int, numbers.Integral)):
            if not -1 << 63 <= operator.index(value) < 1 << 63:
                self.refuse("an int of 64 bits", value)
            slot.integer = operator.index(value)
        elif kind == Kind.FLOAT and isinstance(value, (float, numbers.Real)):
            try:
                slot.real = float(value)
            except OverflowError:
                self.refuse("a float of 64 bits", value)
        elif kind == Kind.BOOL and (isinstance(value, bool) or getattr(value, "dtype", None) == bool):
            slot.integer = bool(value)
        elif kind == Kind.STRING and (isinstance(value, str) or buffer_of(value) is not None):
            try:
                text = value.encode(errors="surrogateescape") if isinstance(value, str) else bytes(memoryview(value))
            except UnicodeEncodeError:
                self.refuse("text that UTF-8 can encode", value)
            self.alive.append(text)
            slot.text.data = ctypes.cast(ctypes.c_char_p(text), ctypes.c_void_p)
            slot.text.size = len(text)
        elif kind != Kind.UNIT or not (value is None or (isinstance(value, tuple) and not value)):
            self.refuse(type, value)

    def held(self, type: Type, value: Any) -> Steps:
        if isinstance(value, Value) and type.kind != Kind.OPTION:
            if value.home is not self.home or value.type is not type or value.handle == 0:
                self.refuse(f"this instance's {type}", value)
            return value.handle
        key = (id(value), type.address)
        if self.made.get(key) == 0:
            self.refuse("a value without cycles", value)
        if key not in self.made:
            self.alive.append(value)
            self.made[key] = 0
            self.made[key] = self.copy_buffer(type, value) or (yield from self.build(type, value))
        return self.made[key]

    def make(self, function: Any, type: Type, *rest: Any) -> int:
        made = ctypes.c_uint64()
        must(function, self.home.instance, type.address, *rest, ctypes.byref(made))
        self.handles.append(made.value)
        return made.value

    def copy_buffer(self, type: Type, value: Any) -> int:
        """0 unless the value is a buffer that is laid out as the type is."""
        layout = layout_of(type)
        buffer = buffer_of(value) if layout else None
        if layout is None or buffer is None:
            return 0
        size = 1 if type.kind == Kind.BYTES else 8
        if size == 8 and (buffer.format.lstrip("@=<") not in layout or buffer.itemsize != size or buffer.ndim != 1):
            return 0
        if buffer.nbytes == 0:
            return self.make(libtal.tal_make, type, 0, None, 0)
        flat = buffer.cast("B") if buffer.c_contiguous else memoryview(buffer.tobytes())
        own = None if flat.readonly else self.home.buffers.get(ctypes.addressof(ctypes.c_char.from_buffer(flat)))
        if own is not None and own.held.type is type and len(own) == len(flat):
            return int(own.held.handle)
        handle = self.make(libtal.tal_make, type, 0, None, len(flat) // size)
        address = self.home.view(handle).writable
        memoryview((ctypes.c_char * len(flat)).from_address(address)).cast("B")[:] = flat
        if not flat.readonly:
            self.lent.append((flat, address))
        return handle

    def build(self, type: Type, value: Any) -> Steps:
        if type.kind in (Kind.LIST, Kind.ARRAY):
            if isinstance(value, (str, Mapping)) or not isinstance(value, Collection):
                self.refuse(type, value)
            elements = list(value)
            given = yield from self.parts(type.parts * len(elements), elements, word="element")
            if type.kind == Kind.LIST:
                return self.make(libtal.tal_make_list, type, given, len(elements))
            return self.make(libtal.tal_make, type, 0, given, len(elements))
        constructor, values, names = self.take_apart(type, value)
        given = yield from self.parts(type.fields(constructor), values, names)
        return self.make(libtal.tal_make, type, constructor, given, len(values))

    def take_apart(self, type: Type, value: Any) -> tuple[int, Sequence[Any], Sequence[str]]:
        """The constructor, its fields, and what to call them."""
        if type.kind == Kind.OPTION:
            return (0, [], []) if value is None else (1, [value.value if isinstance(value, Some) else value], ["Some"])
        if type.kind == Kind.RECORD:
            return 0, self.record_fields(type, value), [f"field {name}" for name in type.names]
        if type.kind == Kind.TUPLE and isinstance(value, (tuple, list)) and len(value) == len(type.parts):
            return 0, value, []
        whole = (value,) if isinstance(value, str) else value
        named = isinstance(whole, (tuple, list)) and len(whole) > 0 and isinstance(whole[0], str)
        if type.kind not in (Kind.VARIANT, Kind.RESULT) or not named or whole[0] not in type.names:
            self.refuse(type, whole[0] if named and type.names else value)
        constructor = type.names.index(whole[0])
        if type.kind == Kind.VARIANT and type.parts[constructor].kind == Kind.RECORD and len(whole) == 2:
            return constructor, *self.take_apart(type.parts[constructor], whole[1])[1:]
        if len(whole) - 1 != len(type.fields(constructor)):
            self.refuse(f"{whole[0]} with {len(type.fields(constructor))} fields", value)
        return constructor, whole[1:], []

    def record_fields(self, type: Type, value: Any) -> list[Any]:
        if dataclasses.is_dataclass(value):
            value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        elif isinstance(value, tuple) and hasattr(value, "_asdict"):
            value = value._asdict()
        if not isinstance(value, Mapping):
            self.refuse(type, value)
        for name in type.names:
            if name not in value:
                self.refuse(f"a record with the field {name}", value)
        if len(value) != len(type.names):
            self.refuse(f"a record without the field {next(key for key in value if key not in type.names)!r}", value)
        return [value[name] for name in type.names]
