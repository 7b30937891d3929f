"""Checks that the figures in a row of escapement agree."""

import pandas as pd

from warehouse.reading.toolkit import MappedTable, Request, as_setting

LARGEST_CV = 5


def check_cv(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a coefficient of variation above LARGEST_CV. If most are, they are probably percentages."""
    for name in ("cv", "harvest_cv"):
        settings = {"scale": {name: 0.01}} if rows[name].median() > 1 else {}
        mapped.forbid(
            rows[name] > LARGEST_CV,
            name,
            "is too large for a coefficient of variation",
            "Correct the cell"
            + (f". For percentages, set {as_setting(**settings)}" if settings else ""),
            **settings,
        )


def check_run(rows: pd.DataFrame, mapped: MappedTable, request: Request) -> None:
    """Refuse a run that is not its escapement plus its harvest, or that is less than either.

    Published figures are rounded, so it may be off by two fish or one in a thousand. marts.annual_runs
    applies the same rules to figures from several files.
    """
    escapement, harvest, run = rows["escapement"], rows["harvest"], rows["run"]
    once_corrected = ", with any [[corrections]] applied" if request.corrections else ""
    settings = {"columns": {"run": ""}}
    unread = f"If the run is something else, leave it unread with {as_setting(**settings)}"
    mapped.forbid(
        (run - escapement - harvest).abs() > (run / 1000).clip(lower=2),
        "run",
        f"is not the row's escapement plus its harvest{once_corrected}",
        f"Correct one of the three, or leave the run blank. {unread}",
        **settings,
    )
    mapped.forbid(
        (harvest > run) | (harvest.isna() & (escapement > run + 1)),
        "run",
        f"is less than the row's escapement or harvest{once_corrected}",
        f"Correct one of them, or leave the run blank. {unread}",
        **settings,
    )
