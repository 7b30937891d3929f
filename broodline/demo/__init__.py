"""Writes the demo workspace, which holds figures printed in papers and several simulated rivers."""

import datetime as dt
import shutil
from functools import partial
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


def write_demo(workspace: Workspace, today: dt.date) -> None:
    """Create the demo workspace, with a season that is under way on this day. It does not refresh it."""
    make_workspace(workspace)
    shutil.copytree(
        _HERE / "printed", workspace.inbox, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    season = basin.Season(today)
    # Each one's position selects its stream of random numbers, so reordering changes the data.
    simulators = [
        partial(basin.build_input_tables, season=season),
        *(module.build_input_tables for module in (weir, hatcheries, parr, dam, fraser)),
    ]
    for stream, simulate in enumerate(simulators):
        for name, rows in simulate(np.random.default_rng([SEED, stream])).items():
            rows.to_csv(workspace.inbox / name, index=False)
    settings = Template((_HERE / "settings.toml").read_text(encoding="utf-8"))
    years = {f"years_ago_{n}": season.year - n for n in (1, 7, 25, 45)}
    workspace.settings_file.write_text(settings.substitute(years), encoding="utf-8")
