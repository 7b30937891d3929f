"""How an input kind's columns are declared."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from warehouse.reading.words import FILLERS, heading_words

# fmt: off
ColumnType = Literal[
    "name", "code", "id", "species", "run_timing", "choice", "flag", "age",
    "year", "integer", "fish", "number", "date", "partial_date", "month_day",
]
# fmt: on
NUMERIC: frozenset[ColumnType] = frozenset({"year", "integer", "fish", "number"})
_SQL_TYPES = {
    "year": "integer",
    "integer": "integer",
    "fish": "double",
    "number": "double",
    "date": "date",
    "flag": "boolean",
}


@dataclass(frozen=True)
class Column:
    """One column of an input kind. Its reading, raw table, template and reference follow from this."""

    name: str
    type: ColumnType
    description: str
    synonyms: str = ""
    """Other headings, separated by spaces. Those after a `|` count only when no other does."""
    words: str = ""
    """Words, as `words` spells them, that mark any other heading. Alternatives are separated by `|`."""
    qualifiers: str = ""
    """Further words that such a heading may have, besides fillers such as "total"."""
    likely: str = ""
    """Words of a heading that may be suggested for it, but is never taken unasked."""
    never: str = ""
    """Words that keep a heading from even being suggested for it."""
    required: bool = False
    """Whether the file must have the column."""
    filled: bool = False
    """Whether every cell must have a value."""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    default: str | None = None
    is_compared: bool = True
    """False if two rows with one key may differ in it, and still count as the same row."""
    is_additive: bool = True
    """False for a rate, which `repeats = "sum"` must not add up."""
    needs_all_parts: bool = False
    """True if a sum is unknown where any of its parts is blank."""
    is_fractional: bool = False
    """True for estimated fish, where 1.234 is surely a decimal."""
    percent_divisor: int | None = None
    """What a cell that ends in % is divided by. Without it, such a cell is refused."""
    may_name_runs: bool = False
    """True if a column with this heading may hold run timings instead. It is then not this column."""
    normalise: Callable[[str], str] | None = None
    """Rewrites a code in place of upper-casing it, or a number before it is parsed."""
    is_implied: Callable[[Collection[str], Collection[str]], bool] | None = None
    """Excuses a required column, given the columns found and those that the user has named."""
    advise: Callable[[list[str]], str | None] | None = None
    """Gives a remedy from the headings of a file that lacks the column."""
    suggest: Callable[..., dict[str, Any]] | None = None
    """Replaces `suggestions.suggest_column`, which gives the likeliest settings for such a file."""
    derived_from: tuple[str, ...] = ()
    """For a derived column, the columns that it stands for."""
    derive: Callable[[Any], Any] | None = None
    """Computes it from the first of those. Without this, one of the kind's rules fills it in."""

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES.get(self.type, "varchar")

    @cached_property
    def cores(self) -> list[frozenset[str]]:
        """The alternatives in `words`."""
        return [frozenset(core.split()) for core in self.words.split("|") if core.strip()]

    @cached_property
    def allowed(self) -> frozenset[str]:
        """Every word that its heading may have."""
        return FILLERS.union(self.qualifiers.split(), *self.cores)

    def is_named_by(self, text: str) -> bool:
        """Return whether a text `matches` by more than one word, and so is hardly a cell of data."""
        return (
            self.matches(text) and len(heading_words(text) - {"total"}) > 1 and self.type != "name"
        )

    def matches(self, heading: str) -> bool:
        """Return whether a heading has the words of this column, and none that could change its meaning."""
        words = heading_words(heading)
        return words <= self.allowed and any(core <= words for core in self.cores)


@dataclass(frozen=True, kw_only=True)
class Schema:
    """An input kind's columns and key."""

    name: str
    row: str
    """What one row is."""
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """The columns, given or derived, that identify a row."""
    example: str
    """The first cells of the template's row, as CSV. Any columns after them are left blank."""
    derived: tuple[Column, ...] = ()
    """Columns that the reader adds to the raw table."""
    whole_records: bool = False
    """Whether a row is one agency record, whose blanks another row must not fill."""
    is_descriptive: bool = False
    """Whether a row may hold words alone."""
    is_streamed: bool = False
    """Whether its files can be too large to hold in memory as text."""
    within_day: Literal["sum", "mean"] | None = None
    """How rows with different times of one day are combined."""
    parts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Words in the heading of a column that divides a figure into rows, with the columns that add up."""
    hints: tuple[str, ...] = ()
    """The keys of `values` that are no columns, but that its layouts read."""
    outranked_together: tuple[str, ...] = ()
    """Rows alike in these columns all give way to another file if one does."""
    breakdown: tuple[str, ...] = ()
    """The key columns that one file may give in more detail than another, for the same fish."""
    total: str = ""
    """The column that adds up over the `breakdown`."""
    is_composition: bool = False
    """Whether only each total age's share of that sum matters."""
    setting: str = ""
    """A key of broodline.toml that only this kind's rules read, as `Request.kind_setting`."""

    @property
    def names(self) -> list[str]:
        """The names of the columns that a user writes."""
        return [column.name for column in self.columns]

    @cached_property
    def given_key(self) -> list[str]:
        """The key, in the columns that a user writes."""
        sources = {column.name: column.derived_from for column in self.derived}
        return [name for part in self.key for name in sources.get(part, [part])]

    @property
    def values(self) -> list[str]:
        """The columns that two rows with one key must agree on."""
        return [c.name for c in self.columns if c.is_compared and c.name not in self.given_key]

    @property
    def fish(self) -> list[str]:
        """The columns that are numbers of fish."""
        return [column.name for column in self.columns if column.type == "fish"]

    @property
    def template(self) -> str:
        """A CSV file with the header and the example row."""
        blanks = "," * (len(self.columns) - 1 - self.example.count(","))
        return f"{','.join(self.names)}\n{self.example}{blanks}\n"

    def column(self, name: str) -> Column:
        """Return the given or derived column that has this name. It must exist."""
        return next(c for c in self.columns + self.derived if c.name == name)
