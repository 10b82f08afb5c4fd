"""Checks machine code from anyone, and calls it with Python's own values.

    guest = tal.load("plugin.o").instantiate(grants={"db.lookup": table.get}, seconds=2).exports
    guest.adults([{"name": "A", "age": 30, "email": None}])

python.md, in the manual, has the details.
"""
from .errors import (Busy, Error, Exit, Fault, GuestException, HostFailed, Interrupted, Mismatch, NotFound, NotGranted,
                     OutOfFuel, OutOfHeap, OutOfMemory, OutOfStack, OutOfTime, Refused, Trap, Unreadable, Unsupported)
from .instance import Exports, Instance, Usage
from .module import Module, load
from .types import Kind, Type
from .values import Function, Some, Value, Variant

__all__ = [
    "Busy", "Error", "Exit", "Exports", "Fault", "Function", "GuestException", "HostFailed", "Instance", "Interrupted",
    "Kind", "Mismatch", "Module", "NotFound", "NotGranted", "OutOfFuel", "OutOfHeap", "OutOfMemory", "OutOfStack",
    "OutOfTime", "Refused", "Some", "Trap", "Type", "Unreadable", "Unsupported", "Usage", "Value", "Variant", "load",
]
