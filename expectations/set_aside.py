"""Reports the figures that dbt left out of the marts, because they cannot all be right."""

from collections.abc import Iterator
from dataclasses import dataclass

from warehouse.database import Connection
from warehouse.notices import Code, Notice, Severity
from warehouse.tables import Row
from warehouse.wording import listed

_REMEDIES = {
    "run": "Correct one of the figures, or leave the run blank",
    "season": "Correct the negative days",
    "tagged brood": "Correct the numbers, add the brood's missing releases, or exclude its rows "
    "with [[corrections]]",
    "age range": "Correct one of them",
    "goal": "Correct one of them",
    "series": "Give the files different series names, or one step and unit",
}


@dataclass(frozen=True)
class SetAside:
    """One run, season, brood, age range, goal or series that was left out."""

    stock: str | None
    species: str | None
    notice: Notice

    def flag(self) -> Row:
        """Return its row of `ops.flagged_stocks`, which shows it on the stock's page."""
        stock = {"stock": self.stock, "species": self.species}
        return {"check_name": "set_aside", **stock, "n_failed": 1, "message": str(self.notice)}


def list_set_aside(connection: Connection) -> Iterator[SetAside]:
    """Yield each thing in `marts.set_aside`, with a notice that names its files and rows."""
    found = connection.execute("""
        select subject, stock, species, series, year, problem,
            list(path || ', row ' || source_row order by path)
        from marts.set_aside group by all order by all""")
    for subject, stock, species, series, year, problem, places in found.fetchall():
        what = f"{subject} {series}" if series else f"{subject} of {stock} ({species})"
        text = (
            f"The {f'{year} ' if year else ''}{what} is set aside: {problem}. "
            f"See {' and '.join(places) if len(places) < 3 else listed(places, 4)}"
        )
        yield SetAside(
            stock, species, Notice(Code.SET_ASIDE, text, _REMEDIES[subject], Severity.FAILURE)
        )
