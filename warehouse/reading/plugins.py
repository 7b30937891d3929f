"""How an input kind or an agency tells the reader what is special about its files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from warehouse.reading.mapping import MappedTable, Positions, Rule
from warehouse.reading.request import Request
from warehouse.reading.schema import Schema
from warehouse.reading.table import Table

Format = Callable[[str, Request], Table | None]
"""Makes a table of text that has no header row. Returns None if the text is in another format."""
Layout = Callable[[Table, Positions, Request], MappedTable | None]
"""Puts a table's cells under our column names. Returns None if the table is in another layout.

It is given the columns that were matched by their headings. It may use working columns of other
names, which are dropped from its result.
"""


@dataclass(frozen=True, kw_only=True)
class Kind(Schema):
    """An input kind: its schema, the arrangements of table that it reads, and its row rules."""

    formats: tuple[Format, ...] = ()
    layouts: tuple[Layout, ...] = ()
    """The first that recognises a table reads it. Otherwise each heading is taken as one column."""
    key_rules: tuple[Rule, ...] = ()
    """Run once the key columns are parsed, before corrections are matched to them."""
    rules: tuple[Rule, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Agency:
    """How one publisher's files are recognised and read. The mappings are by input kind."""

    signature: tuple[str, ...] = ()
    """Headings that together identify its tables, for `headings` and `ignored`."""
    other_signatures: tuple[tuple[str, ...], ...] = ()
    """Further such sets, for its other exports."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """Its heading for each of our columns, where that is no synonym.

    `|` separates alternatives. For a column that every row needs, the first without blanks is taken.
    """
    ignored: str = ""
    """A pattern for the headings that are left unread on purpose, and need no warning."""
    header_words: tuple[str, ...] = ()
    """Headings that help to find the header row among titles."""
    formats: Mapping[str, tuple[Format, ...]] = field(default_factory=dict)
    checks: Mapping[str, Callable[[Table, Request], None]] = field(default_factory=dict)
    """Each may refuse a table before its columns are matched."""
    layouts: Mapping[str, tuple[Layout, ...]] = field(default_factory=dict)
    """These are tried before the kind's own, and each checks the headings for itself."""

    def publishes(self, table: Table) -> bool:
        """Return whether the table has one of its signatures."""
        return any(one and table.has(*one) for one in (self.signature, *self.other_signatures))
