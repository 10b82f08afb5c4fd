"""A guest's types."""
import enum
from functools import cached_property

from .native import libtal


class Kind(enum.IntEnum):
    """tal.h's tal_kind."""

    INT, FLOAT, BOOL, UNIT, STRING, BYTES, ABSTRACT = range(7)
    TUPLE, RECORD, ARRAY, LIST, OPTION, RESULT, VARIANT, FUNCTION = range(7, 15)


class TypeTable:
    """Owns a tal_module, which its types last as long as."""

    def __init__(self, module: int) -> None:
        self.module = module
        self._known: dict[int, Type] = {}
        self._free = libtal.tal_module_free

    def __getitem__(self, address: int) -> "Type":
        return self._known.get(address) or self._known.setdefault(address, Type(self, address))

    def __del__(self) -> None:
        self._free(self.module)


class Type:
    """`str` gives its text, as `talcheck --interface` does."""

    def __init__(self, table: TypeTable, address: int) -> None:
        self._table = table
        self.address = address
        self.kind = Kind(libtal.tal_type_kind(address))

    @cached_property
    def parts(self) -> list["Type"]:
        count = libtal.tal_type_count(self.address)
        return [self._table[libtal.tal_type_part(self.address, i)] for i in range(count)]

    @cached_property
    def names(self) -> list[str]:
        """Of a record's fields, or of constructors."""
        if self.kind == Kind.RESULT:
            return ["Ok", "Error"]
        count = len(self.parts) if self.kind in (Kind.RECORD, Kind.VARIANT) else 0
        return [libtal.tal_type_name(self.address, i).decode() for i in range(count)]

    def fields(self, constructor: int) -> list["Type"]:
        """The types of the parts of a value that is no list or array."""
        if self.kind == Kind.VARIANT:
            return self.parts[constructor].parts
        if self.kind == Kind.RESULT:
            return [self.parts[constructor]]
        return self.parts[:constructor] if self.kind == Kind.OPTION else self.parts

    def __str__(self) -> str:
        return str(libtal.tal_type_text(self.address).decode())

    def __repr__(self) -> str:
        return f"<tal.Type {self}>"
