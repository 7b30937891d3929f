"""A small workspace for the tests of running unattended."""

import hashlib

from tests.support import broodline, frame, write

ODD_NAME = "=1+<b>O'Neil</b> {{ 1/0 }} *Creek* [x](y)"
BROODS = "inbox/brood_tables/broods.csv"


def broods(last_recruits=900):
    rows = [
        f'"{stock}",coho,{2000 + i},{100 * (i + 1)},{300 + 70 * i - 3 * i * i + 40 * (i % 3)}\n'
        for stock in (ODD_NAME, "Plain")
        for i in range(12)
    ]
    return "".join(
        [
            "stock,species,brood_year,spawners,recruits\n",
            *rows,
            f"Plain,coho,2012,50,{last_recruits}\n",
        ]
    )


def make(folder):
    broodline("init", folder)
    write(
        folder,
        {
            BROODS: broods(),
            "inbox/escapement/runs.csv": "stock,species,year,escapement\nShort,pink,2000,5\n",
        },
    )
    assert "2 ok, 1 skipped" in broodline("refresh", "-w", folder).stderr


def published(folder):
    return hashlib.sha256((folder / "warehouse.duckdb").read_bytes()).hexdigest()


WHOLE = """
    select
        (select recruits from raw.brood_tables where brood_year = 2012) as raw,
        (select recruits from marts.brood_years where brood_year = 2012) as mart,
        (select max(observed) from results.series where year = 2012) as fitted"""


def version(folder):
    """The last brood's recruits, on which the raw tables, the marts and the results must agree."""
    (recruits,) = set(frame(folder, WHOLE).iloc[0])
    return recruits
