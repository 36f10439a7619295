"""Frames, records and files as the tables that the native module reads."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from ._errors import InvalidInput
from ._items import computed, is_array, is_bool, is_missing, plain
from ._results import brief

# The kind of a cell ("t" for text, "n" for a number, "d" for a date), and its text.
Cell = tuple[str, str]
# A file's bytes, or the names of the columns and the records.
Content = bytes | tuple[list[str], list[list[Cell]]]


def table_source(name: str, table: Any) -> tuple[str, Content]:
    """What messages call the table, and its content."""
    if isinstance(table, str | os.PathLike):
        return os.fspath(table), Path(table).read_bytes()
    columns = _columns(name, computed(name, table))
    cells = [[_cell(item) for item in _items(name, column)] for _, column in columns]
    if len({len(column) for column in cells}) > 1:
        raise InvalidInput(f"the columns of {name} differ in length")
    records = [list(record) for record in zip(*cells, strict=True)]
    return name, ([str(heading) for heading, _ in columns], records)


def _columns(name: str, table: Any) -> list[tuple[Any, Any]]:
    """The heading and the column, for each column."""
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        named = [level for level in table.index.names if level not in (None, *table.columns)]
        return list((table.reset_index(named) if named else table).items())
    if hasattr(table, "get_columns"):
        return [(column.name, column) for column in table.get_columns()]
    if hasattr(table, "column_names") and hasattr(table, "columns"):
        return list(zip(table.column_names, table.columns, strict=True))
    if hasattr(table, "to_pydict"):
        table = table.to_pydict()
    if isinstance(table, Mapping):
        return list(table.items())
    if not isinstance(table, Iterable):
        raise TypeError(f"{name} must be a frame, a list of records or a path, not {brief(table)}")
    records = [_record(record) for record in _items(name, table)]
    headings = dict.fromkeys(heading for record in records for heading in record)
    return [(heading, [record.get(heading) for record in records]) for heading in headings]


def _items(name: str, column: Any) -> list[Any]:
    """The items of a column. A 32-bit float stays one, so that it is read as it prints."""
    column = computed(name, column)
    if not is_array(column):
        return list(column)
    # As arrays, Polars' integers with gaps would be rounded, and its times would lose their zone.
    if hasattr(getattr(column, "dtype", None), "is_float") and not column.dtype.is_float():
        return list(column.to_list())
    from ._libraries import lossless

    return list(lossless(column))


def _record(record: Any) -> Mapping[Any, Any]:
    if hasattr(record, "_asdict"):
        return dict(record._asdict())
    if hasattr(record, "__dataclass_fields__"):
        return {name: getattr(record, name) for name in record.__dataclass_fields__}
    if isinstance(record, list | tuple):
        return {f"column {position}": cell for position, cell in enumerate(record, 1)}
    return record if isinstance(record, Mapping) else {"amount": record}


def _cell(item: Any) -> Cell:
    numpy_kind = getattr(getattr(item, "dtype", None), "kind", None)
    if isinstance(item, str) or is_bool(item) or getattr(item, "ndim", 0) > 0:
        return "t", str(item)
    if is_missing(item):
        return "t", ""
    if numpy_kind == "M":
        item = item.astype("datetime64[s]").item()
    if isinstance(item, datetime):
        return "d", f"{item.date()} {item.hour * 3600 + item.minute * 60 + item.second}"
    if isinstance(item, date):
        return "d", f"{item} 0"
    if numpy_kind in ("m", "M") or not isinstance(item, numbers.Real | Decimal):
        return "t", str(item)
    if not isinstance(item, numbers.Rational) and math.isinf(item):
        return "t", str(item)
    number = plain(item, "a cell", binary=False)
    # A column of whole numbers with gaps arrives as floats.
    return "n", str(number).removesuffix(".0") if isinstance(number, float) else str(number)
