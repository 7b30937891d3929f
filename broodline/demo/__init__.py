"""Writes the demo workspace, which holds figures printed in papers and several simulated rivers."""

import datetime as dt
import shutil
from pathlib import Path
from string import Template

import numpy as np

from broodline.demo import basin, dam, fraser, hatcheries, parr, weir
from broodline.new_workspace import make_workspace
from warehouse.workspace import Workspace

HEADER = "# Broodline's demo."
"""The start of the demo's settings file, by which an existing demo workspace is recognised."""
SEED = 2026
_HERE = Path(__file__).parent
# Each module's position selects its stream of random numbers, so reordering changes the data.
_SIMULATORS = (basin, weir, hatcheries, parr, dam, fraser)


def write_demo(workspace: Workspace, today: dt.date) -> None:
    """Create the demo workspace, with a season that is under way on this day. It does not refresh it."""
    make_workspace(workspace)
    shutil.copytree(
        _HERE / "printed", workspace.inbox, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    season = basin.Season(today)
    for stream, simulator in enumerate(_SIMULATORS):
        random = np.random.default_rng([SEED, stream])
        tables = (
            basin.build_input_tables(random, season)
            if simulator is basin
            else simulator.build_input_tables(random)
        )
        for name, rows in tables.items():
            rows.to_csv(workspace.inbox / name, index=False)
    workspace.settings_file.write_text(fill_in_settings(season.year), encoding="utf-8")


def fill_in_settings(year: int) -> str:
    """Return the demo's settings, whose ranges of years end before the season of this year."""
    settings = Template((_HERE / "settings.toml").read_text(encoding="utf-8"))
    return settings.substitute({f"years_ago_{n}": year - n for n in (1, 7, 25, 45)})
