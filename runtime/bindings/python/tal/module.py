"""Checked objects."""
import ctypes
import os
from collections.abc import Callable, Mapping
from typing import Any, Optional, Union

from .errors import Mismatch
from .home import Home
from .instance import Exports, Instance, grant
from .native import Limits, LoadLimits, Text, libtal, must
from .types import Type, TypeTable
from .values import Function, counted


def encoded(name: str) -> bytes:
    return name.encode(errors="surrogateescape")


class Module:
    """`imports` and `exports` give each function's type by its name, which is the sender's text."""

    def __init__(self, table: TypeTable) -> None:
        self._table = table
        self.imports = self._ports(libtal.tal_module_import, libtal.tal_import_type)
        self.exports = self._ports(libtal.tal_module_export, libtal.tal_export_type)
        self.metered = bool(libtal.tal_module_is_metered(table.module))

    def _ports(self, name_at: Any, type_at: Any) -> dict[str, Type]:
        ports: dict[str, Type] = {}
        name = Text()
        while name_at(self._table.module, len(ports), ctypes.byref(name), None):
            text = ctypes.string_at(name.data, name.size).decode(errors="surrogateescape")
            ports[text] = self._table[type_at(self._table.module, len(ports))]
        return ports

    def instantiate(self, grants: Optional[Mapping[str, Callable[..., Any]]] = None, *, seconds: float = 0,
                    heap_bytes: int = 0, stack_bytes: int = 0, fuel: int = 0, math: bool = False, io: bool = False,
                    collect_always: bool = False) -> Instance:
        """Makes an instance and runs its main. A limit of 0 is libtal's default. `math` and `io` add the standard
        grants; a grant that is another instance's export is called without passing through Python."""
        home = Home(seconds, heap_bytes)
        limits = Limits(seconds, counted("heap_bytes", heap_bytes), counted("stack_bytes", stack_bytes), collect_always)
        given = libtal.tal_grants_new()
        try:
            for wanted, add in ((math, libtal.tal_grant_math), (io, libtal.tal_grant_io)):
                if wanted:
                    must(add, given)
            for name, function in (grants or {}).items():
                if name in self.imports:
                    grant(given, home, encoded(name), self.imports[name], function)
            must(libtal.tal_instance_new, self._table.module, given, ctypes.byref(limits), counted("fuel", fuel),
                 ctypes.byref(home.instance))
        finally:
            libtal.tal_grants_free(given)
        with home.lock:
            home.call(None, 0, None, 0, None)
        return Instance(home, Exports(self._functions(home)), [*self.imports.values(), *self.exports.values()])

    def _functions(self, home: Home) -> dict[str, Function]:
        functions = {}
        for index, (name, type) in enumerate(self.exports.items()):
            found = libtal.tal_export_at(home.instance, index)
            if found is not None:
                functions[name] = Function(home, 0, type, found)
        return functions


def load(source: Union[str, "os.PathLike[str]", bytes, bytearray, memoryview], *, seconds: float = 0,
         memory_bytes: int = 0, metered_only: bool = False) -> Module:
    """Checks an object, from a path or from its bytes. `seconds` and `memory_bytes` cap the check."""
    module = ctypes.c_void_p()
    limits = ctypes.byref(LoadLimits(seconds, counted("memory_bytes", memory_bytes), metered_only))
    if isinstance(source, (bytes, bytearray, memoryview)):
        contents = bytes(source)
        must(libtal.tal_load_limited, contents, len(contents), limits, ctypes.byref(module))
    elif b"\0" in os.fsencode(source):
        raise Mismatch("a path can't hold a NUL")
    else:
        must(libtal.tal_load_file_limited, os.fsencode(source), limits, ctypes.byref(module))
    assert module.value is not None
    return Module(TypeTable(module.value))
