"""A tal_instance, and what has to last as long as it does."""
import ctypes
import threading
import weakref
from typing import Any, Optional

from .errors import HostFailed, Interrupted
from .native import CallLimits, ErrorReport, Memory, Slot, Used, helper, libtal, must


class Home:
    """Whoever uses the instance has the lock, which is let go while a grant runs."""

    def __init__(self, seconds: float, heap_bytes: int) -> None:
        self.instance = ctypes.c_void_p()
        self.seconds = seconds
        self.heap_bytes = heap_bytes or 256 << 20
        self.lock = threading.Lock()
        self.kept: list[object] = []  # the grants
        self.answer: object = None  # a grant's result, until libtal has copied it
        self.raised: Optional[BaseException] = None
        self.unwanted: list[int] = []  # handles to release, from whichever thread dropped them
        self.buffers: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()  # by address
        self._free = libtal.tal_instance_free

    def __del__(self) -> None:
        self._free(self.instance)

    def release_unwanted(self) -> None:
        while self.unwanted:
            libtal.tal_release(self.instance, self.unwanted.pop())

    def usage(self) -> Used:
        used = Used()
        must(libtal.tal_instance_usage, self.instance, ctypes.byref(used))
        return used

    def view(self, handle: int) -> Memory:
        memory = Memory()
        must(libtal.tal_view, self.instance, handle, ctypes.byref(memory))
        return memory

    def call(self, export: Optional[int], closure: int, arguments: "Optional[ctypes.Array[Slot]]", count: int,
             limits: Optional[CallLimits]) -> Slot:
        """Calls an export, or else a closure, or else main."""
        result = Slot()
        report = ErrorReport()
        if helper.tal_python_call(self.instance, export, closure, arguments, count, limits and ctypes.byref(limits),
                                  ctypes.byref(result), ctypes.byref(report),
                                  threading.current_thread() is threading.main_thread()) == 0:
            return result
        raised, self.raised = self.raised, None
        error = report.exception()
        raise raised if raised is not None and isinstance(error, (HostFailed, Interrupted)) else error
