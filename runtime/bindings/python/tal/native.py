"""tal.h, for ctypes, which lets go of the GIL in every call."""
import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from .errors import BY_STATUS, Error

GIVEN = 1 << 63  # tal_give


class ErrorReport(ctypes.Structure):
    _fields_ = [("status", c_int), ("exit_status", c_int), ("message", ctypes.c_char * 504)]

    def exception(self) -> Error:
        error: Error = BY_STATUS[self.status - 1](self.message.decode(errors="replace"))
        error.exit_status = self.exit_status
        return error


class Text(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("size", c_size_t)]


class Slot(ctypes.Union):
    """A tal_value."""

    _fields_ = [("integer", c_int64), ("real", c_double), ("text", Text), ("handle", c_uint64)]


class Limits(ctypes.Structure):
    _fields_ = [("seconds", c_double), ("heap_bytes", c_size_t), ("stack_bytes", c_size_t), ("collect_always", c_int)]


class LoadLimits(ctypes.Structure):
    _fields_ = [("seconds", c_double), ("memory_bytes", c_size_t), ("metered_only", c_int)]


class CallLimits(ctypes.Structure):
    _fields_ = [("seconds", c_double), ("fuel", c_uint64)]


class Used(ctypes.Structure):
    _fields_ = [("heap_bytes", c_size_t), ("fuel", c_uint64)]


class Shape(ctypes.Structure):
    _fields_ = [("constructor", c_size_t), ("count", c_size_t), ("identity", c_uint64)]


class Memory(ctypes.Structure):
    _fields_ = [("data", c_void_p), ("writable", c_void_p), ("count", c_size_t)]


Callback = ctypes.CFUNCTYPE(None, POINTER(Slot), POINTER(Slot), POINTER(c_int))

libtal = ctypes.CDLL(str(Path(__file__).with_name("libtal.so.1")))
helper = ctypes.CDLL(str(Path(__file__).with_name("libtal_python.so")))


def declare(library: ctypes.CDLL, result: Any, **functions: list[Any]) -> None:
    for name, parameters in functions.items():
        function = getattr(library, name)
        function.restype = result
        function.argtypes = parameters


P, N, H = c_void_p, c_size_t, c_uint64  # any pointer; a size; a handle
declare(libtal, c_int,
        tal_load_limited=[c_char_p, N, P, P, P], tal_load_file_limited=[c_char_p, P, P, P],
        tal_module_is_metered=[P], tal_module_import=[P, N, P, P], tal_module_export=[P, N, P, P],
        tal_grant=[P, c_char_p, c_char_p, P, P, P], tal_grant_export=[P, c_char_p, P, P],
        tal_grant_math=[P, P], tal_grant_io=[P, P],
        tal_instance_new=[P, P, P, c_uint64, P, P],
        tal_interrupt=[P], tal_instance_usage=[P, P, P], tal_type_kind=[P],
        tal_make=[P, P, N, P, N, P, P], tal_make_list=[P, P, P, N, P, P], tal_view=[P, H, P, P],
        tal_read=[P, H, N, P, N, P, P], tal_read_list=[P, P, P, N, P, P])
declare(libtal, None, tal_module_free=[P], tal_grants_free=[P], tal_instance_free=[P], tal_release=[P, H])
declare(libtal, P, tal_grants_new=[], tal_import_type=[P, N], tal_export_type=[P, N], tal_type_part=[P, N],
        tal_export_at=[P, N])
declare(libtal, c_char_p, tal_type_name=[P, N], tal_type_text=[P])
declare(libtal, N, tal_type_count=[P])
declare(libtal, H, tal_retain=[P, H])
declare(helper, c_int, tal_python_call=[P, P, H, P, N, P, P, P, c_int])


def must(function: Any, *arguments: Any) -> None:
    """Calls a function whose last parameter is the error."""
    report = ErrorReport()
    if function(*arguments, ctypes.byref(report)) != 0:
        raise report.exception()


def slots(count: int) -> "ctypes.Array[Slot]":
    """At least `count`. ctypes keeps a class for each length, so there are few lengths."""
    return (Slot * (1 << max(count - 1, 0).bit_length()))()
