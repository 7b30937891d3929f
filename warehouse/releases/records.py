"""Rebuilds a record from stored values, which another version of Broodline may have written."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

Record = TypeVar("Record")


def build_record(record_type: type[Record], stored: Mapping[str, Any]) -> Record:
    """Make a dataclass from the stored values that are its fields, ignoring any others.

    A field with no stored value takes its default. Raises TypeError if it has none.
    """
    names = {field.name for field in fields(record_type)}  # type: ignore[arg-type]
    return record_type(**{name: value for name, value in stored.items() if name in names})
