"""What most input kinds and agencies need from the reader, to be imported in one line."""

from warehouse.errors import Refusal
from warehouse.names import heading_key, name_key
from warehouse.notices import Code, Severity
from warehouse.reading.contents import holds_numbers, rough_numbers
from warehouse.reading.convert import map_distinct
from warehouse.reading.guessing import find_headed
from warehouse.reading.headings import AgeHeading, as_age, as_fish, as_year, column_key
from warehouse.reading.mapping import (
    MappedTable,
    Positions,
    pick,
    require_column,
    stack,
)
from warehouse.reading.options import Settings
from warehouse.reading.parsers.numbers import is_number, try_number
from warehouse.reading.parsers.words import is_blank
from warehouse.reading.plugins import Agency, Kind
from warehouse.reading.request import Request
from warehouse.reading.schema import Column
from warehouse.reading.suggestions import check_complete
from warehouse.reading.table import Table
from warehouse.reading.words import heading_words
from warehouse.services import Service
from warehouse.wording import as_setting, counted, listed, quoted, quoted_list

__all__ = [
    "AgeHeading",
    "Agency",
    "Code",
    "Column",
    "Kind",
    "MappedTable",
    "Positions",
    "Refusal",
    "Request",
    "Service",
    "Settings",
    "Severity",
    "Table",
    "as_age",
    "as_fish",
    "as_setting",
    "as_year",
    "check_complete",
    "column_key",
    "counted",
    "find_headed",
    "heading_key",
    "heading_words",
    "holds_numbers",
    "is_blank",
    "is_number",
    "listed",
    "map_distinct",
    "name_key",
    "pick",
    "quoted",
    "quoted_list",
    "require_column",
    "rough_numbers",
    "stack",
    "try_number",
]
