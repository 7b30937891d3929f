"""Types of field that several parts of the settings share."""

import codecs
import datetime as dt
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from warehouse.species import species_name
from warehouse.wording import quoted


class Section(BaseModel):
    """A table of the settings. It cannot be changed, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def later_key(default: Any) -> Any:
    """Declare a key that version 0.1 did not have. It is left out of dumps while it has its default.

    A rollback holds for as long as a stored hash of the dump stays the same, so an upgrade must not
    change the dump of unchanged settings.
    """
    return Field(default, exclude_if=lambda value: value == default)


def _as_list(value: Any) -> Any:
    """Wrap a single value in a list. A list, a tuple or None is unchanged."""
    return value if isinstance(value, list | tuple) or value is None else [value]


def _as_text(value: Any) -> Any:
    """Return a boolean, number or date as text. Any other value is unchanged."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value) if isinstance(value, int | float | dt.date) else value


def _month_day(text: str) -> str:
    """Return a month and day such as "3-1" as "03-01", or raise ValueError."""
    match = re.fullmatch(r"(\d\d?)-(\d\d?)", text)
    try:
        day = dt.date(2000, int(match[1]), int(match[2])) if match else None
    except ValueError:
        day = None
    if day is None:
        raise ValueError(f'{quoted(text)} is not a month and day. Write it like "11-01".')
    return f"{day:%m-%d}"


def _species(text: str) -> str:
    """Return the name under which a species is stored, or raise ValueError."""
    try:
        return species_name(text)
    except ValueError as error:
        raise ValueError(f"{quoted(text)} {error}.") from None


def _encoding(name: str) -> str:
    """Return Python's standard name for a text encoding, or raise ValueError."""
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f'{quoted(name)} is not an encoding. Write it like "cp1252".') from None
    return codecs.lookup(name).name


def _web_address(text: str) -> str:
    """Return the text if it starts with http://, https:// or a ${VARIABLE}, or raise ValueError."""
    if not re.match(r"https?://[^/\s]|\$\{", text):
        raise ValueError("an address starts with https:// or http://.")
    return text


def _ordered(years: tuple[int, int]) -> tuple[int, int]:
    """Return the two years, or raise ValueError if either is no year, or the first is after the last."""
    for year in years:
        if not 0 <= year <= 9999:
            raise ValueError(f"{year} is not a year. Write [first, last], as in [1980, 2015].")
    if years[0] > years[1]:
        raise ValueError("the first year is after the last. Write [first, last].")
    return years


def _host(text: str) -> str:
    """Return a host's name, with any port, in lower case; or raise ValueError."""
    if not re.fullmatch(r"([A-Za-z0-9.-]+|\[[0-9a-fA-F:]+\])(:\d+)?", text):
        raise ValueError(f'{quoted(text)} is not a host. Write it like "files.example.org".')
    return text.lower()


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[list[Text], BeforeValidator(_as_list)]
Species = Annotated[Text, AfterValidator(_species)]
SpeciesList = Annotated[list[Species], BeforeValidator(_as_list)]
Encoding = Annotated[str, AfterValidator(_encoding)]
MonthDay = Annotated[str, AfterValidator(_month_day)]
LifeStage = Literal["adult", "jack", "fry", "parr", "smolt"]
WebAddress = Annotated[str, AfterValidator(_web_address)]
Hosts = Annotated[list[Annotated[str, AfterValidator(_host)]], BeforeValidator(_as_list)]
Window = tuple[MonthDay, MonthDay]
YearRange = Annotated[tuple[int, int], AfterValidator(_ordered)]
