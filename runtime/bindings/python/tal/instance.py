"""Instances, and the grants that they are given."""
import ctypes
import inspect
import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple

from .errors import Mismatch, NotFound
from .home import Home
from .inward import Inward
from .native import Callback, Slot, helper, libtal, must
from .outward import Outward
from .types import Kind, Type
from .values import Function, Value, counted


class Usage(NamedTuple):
    heap_bytes: int
    fuel: int


def takes_nothing(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind()
    except TypeError:
        return False
    except ValueError:  # many built-in functions have no signature
        pass
    return True


def serve(home: Home, function: Callable[..., Any], type: Type, skip_unit: bool, given: Any, result: Slot) -> None:
    *parameters, wanted = type.parts
    arguments = []
    # The guest's bytes are lent as a bytearray, and get what the grant writes there.
    lent = []
    for i, parameter in enumerate(() if skip_unit else parameters):
        slot = Slot.from_buffer_copy(given[i])
        if parameter.kind >= Kind.ABSTRACT:
            slot.handle = libtal.tal_retain(home.instance, slot.handle)
        arguments.append(Outward(home).whole(parameter, slot))
        if parameter.kind == Kind.BYTES:
            arguments[-1] = bytearray(arguments[-1])
            lent.append((slot.text, arguments[-1]))
    home.lock.release()
    try:
        answer = function(*arguments)
    finally:
        take_back(home)
    for text, written in lent:
        ctypes.memmove(text.data, bytes(written), min(text.size, len(written)))
    home.release_unwanted()
    with Inward(home) as inward:
        inward.answer(wanted, answer, result)


def take_back(home: Home) -> None:
    """The call that a grant returns to counts on having the lock, even if Ctrl-C comes while this waits for it."""
    try:
        home.lock.acquire()
    except BaseException:
        take_back(home)
        raise


def grant(grants: int, home: Home, name: bytes, type: Type, function: Callable[..., Any]) -> None:
    if isinstance(function, Function) and function.export is not None:
        home.kept.append(function)
        must(libtal.tal_grant_export, grants, name, function.export)
        return
    if not callable(function):
        raise Mismatch(f"the grant for {name!r} is not callable")
    skip_unit = [each.kind for each in type.parts[:-1]] == [Kind.UNIT] and takes_nothing(function)
    find_home = weakref.ref(home)

    def called(given: Any, result: Any, done: Any) -> None:
        caller = find_home()
        assert caller is not None
        try:
            serve(caller, function, type, skip_unit, given, result[0])
            done[0] = 1
        except BaseException as raised:
            caller.raised = raised

    callback = Callback(called)
    home.kept.append(callback)
    must(libtal.tal_grant, grants, name, str(type).encode(), helper.tal_python_serve, ctypes.addressof(callback))


class Exports:
    """An instance's functions, as attributes or by name. It has no attribute of its own that could hide one."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        vars(self).update({name: each for name, each in functions.items() if not name.startswith("__")})
        vars(self)["__all"] = functions

    def __getitem__(self, name: str) -> Function:
        found: Function | None = vars(self)["__all"].get(name)
        if found is None:
            raise NotFound(f"there is no export {name!r}")
        return found

    def __getattr__(self, name: str) -> Function:
        if name.startswith("__"):
            raise AttributeError(name)
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self)["__all"])


class Instance:
    """It lasts as long as it, or any function, value or buffer that came from it, is referred to."""

    def __init__(self, home: Home, exports: Exports, types: list[Type]) -> None:
        self._home = home
        self._types = types
        self.exports = exports

    def interrupt(self) -> bool:
        """Stops the calls in progress, from any thread. False if there is none."""
        return bool(libtal.tal_interrupt(self._home.instance))

    @property
    def usage(self) -> Usage:
        with self._home.lock:
            used = self._home.usage()
        return Usage(used.heap_bytes, used.fuel)

    def buffer(self, element: Literal["bytes", "int", "float"], count: int) -> memoryview:
        """Zeros in the guest's heap. This, or a NumPy array over all of it, is passed to the guest without a copy."""
        text = element if element == "bytes" else f"array[{element}]"
        type = self._type_written(text)
        made = ctypes.c_uint64()
        with self._home.lock:
            must(libtal.tal_make, self._home.instance, type.address, 0, None, counted("count", count),
                 ctypes.byref(made))
            address = self._home.view(made.value).writable
        memory: Any = (ctypes.c_char * (count if element == "bytes" else 8 * count)).from_address(address)
        memory.held = Value(self._home, made.value, type)
        self._home.buffers[address] = memory
        if count == 0:
            return memoryview(b"")
        return memoryview(memory).cast("B").cast({"bytes": "B", "int": "q", "float": "d"}[element])

    def _type_written(self, text: str) -> Type:
        waiting = list(self._types)
        seen = set(waiting)
        for type in waiting:
            if type.kind in (Kind.BYTES, Kind.ARRAY) and str(type) == text:
                return type
            waiting += [part for part in type.parts if part not in seen]
            seen.update(type.parts)
        raise Mismatch(f"no import or export of the guest's has {text} in its type")
