"""The shape of a [[checks]] entry."""

import datetime as dt
import re
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from warehouse.fields import Section, Texts
from warehouse.wording import quoted, suggestion

CHECKED_SCHEMAS = ("marts", "custom", "raw", "results")


class DeclaredCheck(Section):
    """One of Great Expectations' expectations, and the rows that must meet it."""

    name: Annotated[str, Field(min_length=1)]
    table: str
    where: dict[str, Annotated[Texts, Field(min_length=1)]] = {}
    expectation: str
    arguments: dict[str, Any] = {}
    severity: Literal["warning", "blocking"] = "warning"

    @property
    def is_on_results(self) -> bool:
        """Whether its table is there only once the models have been fitted."""
        return self.table.startswith("results.")

    @field_validator("table")
    @classmethod
    def _has_schema(cls, table: str) -> str:
        if not (match := re.fullmatch(r"(\w+)\.(.+)", table)):
            raise ValueError(f'{quoted(table)} has no schema. Write it like "marts.annual_runs".')
        if match[1] not in CHECKED_SCHEMAS:
            hint = suggestion(match[1], CHECKED_SCHEMAS)
            raise ValueError(f"the schema {quoted(match[1])} cannot be checked. {hint}")
        return table

    @field_validator("arguments")
    @classmethod
    def _dates_as_times(cls, arguments: dict[str, Any]) -> dict[str, Any]:
        """Give each date as its midnight, which is how a data frame holds it."""

        def convert(value: Any, *, is_bound: bool = False) -> Any:
            if isinstance(value, list):
                return list(map(convert, value))
            if isinstance(value, str) and is_bound and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
                value = dt.date.fromisoformat(value)
            return dt.datetime.combine(value, dt.time()) if type(value) is dt.date else value

        return {
            name: convert(value, is_bound=name in ("min_value", "max_value"))
            for name, value in arguments.items()
        }
