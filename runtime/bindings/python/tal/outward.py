"""From a guest's values to Python's. They may be cyclic, very deep, or shared many times over."""
import ctypes
import time
from typing import Any

from .errors import Mismatch, OutOfHeap, OutOfTime
from .home import Home
from .inward import layout_of
from .native import GIVEN, Shape, Slot, libtal, must, slots
from .steps import Steps, run
from .types import Kind, Type
from .values import Function, Some, Value, Variant

OPEN = object()  # stands for an object whose parts are being converted


class Outward:
    """Converts each object once, so what is shared in the guest is shared in Python. Lists can't share their
    tails there, so their cells have a budget."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self.done: dict[tuple[int, int], Any] = {}  # by identity and type
        self.unread: set[int] = set()
        self.cells = 0
        self.began = time.monotonic()

    def whole(self, type: Type, slot: Slot) -> Any:
        """Takes over the slot's handle."""
        try:
            return run(self.parts([type], [slot]))[0]
        finally:
            self.home.unwanted.extend(self.unread)

    def parts(self, types: list[Type], given: Any) -> Steps:
        self.unread.update(given[i].handle for i, type in enumerate(types) if type.kind >= Kind.ABSTRACT)
        values = []
        for i, type in enumerate(types):
            values.append(self.plain(type, given[i]) if type.kind < Kind.ABSTRACT
                          else (yield self.held(type, given[i].handle)))
        return values

    def plain(self, type: Type, slot: Slot) -> Any:
        kind = type.kind
        if kind < Kind.STRING:
            return (slot.integer, slot.real, slot.integer != 0, None)[kind]
        key = (slot.text.data, type.address)
        if key not in self.done:
            text = bytes((ctypes.c_char * slot.text.size).from_address(slot.text.data)) \
                if slot.text.size >= 1 << 31 else ctypes.string_at(slot.text.data, slot.text.size)
            self.done[key] = text.decode(errors="surrogateescape") if kind == Kind.STRING else text
        return self.done[key]

    def read(self, handle: int, given: Any, capacity: int) -> Shape:
        shape = Shape()
        must(libtal.tal_read, self.home.instance, handle, 0, given, capacity, ctypes.byref(shape))
        return shape

    def held(self, type: Type, handle: int) -> Steps:
        if type.kind in (Kind.ABSTRACT, Kind.FUNCTION):
            self.unread.remove(handle)
            return (Value if type.kind == Kind.ABSTRACT else Function)(self.home, handle, type)
        shape = self.read(handle, None, 0)
        key = (shape.identity, type.address)
        if self.done.get(key) is OPEN:
            raise Mismatch(f"the guest's value of type {str(type)[:200]} is cyclic")
        if key in self.done and shape.count > 0:
            libtal.tal_release(self.home.instance, handle)
        else:
            self.done[key] = OPEN
            self.done[key] = yield from self.convert(type, handle, shape)
        self.unread.discard(handle)
        return self.done[key]

    def convert(self, type: Type, handle: int, shape: Shape) -> Steps:
        """Releases the handle."""
        if type.kind == Kind.LIST:
            return (yield from self.elements(type.parts[0], handle))
        layout = layout_of(type)
        if layout is not None:
            numbers = (ctypes.c_char * (8 * shape.count)).from_address(self.home.view(handle).data)
            libtal.tal_release(self.home.instance, handle)
            return memoryview(numbers).cast("B").cast("d" if layout == "d" else "q").tolist() if shape.count else []
        given = slots(shape.count)
        self.read(handle | GIVEN, given, shape.count)
        types = type.parts * shape.count if type.kind == Kind.ARRAY else type.fields(shape.constructor)
        return self.assemble(type, shape.constructor, (yield from self.parts(types, given)))

    def assemble(self, type: Type, constructor: int, values: list[Any]) -> Any:
        if type.kind == Kind.OPTION:
            unclear = values and type.parts[0].kind in (Kind.OPTION, Kind.UNIT)
            return Some(values[0]) if unclear else values[0] if values else None
        if type.kind == Kind.RECORD:
            return dict(zip(type.names, values))
        if type.kind in (Kind.TUPLE, Kind.ARRAY):
            return tuple(values) if type.kind == Kind.TUPLE else values
        if type.kind == Kind.VARIANT and type.parts[constructor].kind == Kind.RECORD:
            values = [self.assemble(type.parts[constructor], 0, values)]
        return Variant(type.names[constructor], *values) if values else type.names[constructor]

    def elements(self, element: Type, handle: int) -> Steps:
        values: list[Any] = []
        rest, count = ctypes.c_uint64(handle), ctypes.c_size_t()
        while rest.value != 0:
            # tal_read_list finds a cycle within one piece, so the pieces grow.
            given = slots(max(16, len(values)))
            self.unread.discard(rest.value)
            must(libtal.tal_read_list, self.home.instance, ctypes.byref(rest), given, len(given), ctypes.byref(count))
            self.unread.add(rest.value)
            values += yield from self.parts([element] * count.value, given)
            self.pay_for(count.value)
        return values

    def pay_for(self, cells: int) -> None:
        """The time limit counts only once there are more cells than the heap in use could hold."""
        self.cells += cells
        if self.cells < 1 << 16 or 16 * self.cells <= self.home.usage().heap_bytes:
            return
        if 16 * self.cells > self.home.heap_bytes + (1 << 20):
            raise OutOfHeap("the guest's lists share their tails, and written out they would not fit in its heap")
        if self.home.seconds and time.monotonic() - self.began > self.home.seconds:
            raise OutOfTime("out of time: the guest's lists share their tails, and are being written out")
