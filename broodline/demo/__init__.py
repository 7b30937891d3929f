"""Writes the demo workspace, which holds figures printed in papers and several simulated rivers."""

import shutil
from pathlib import Path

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


def write_demo(workspace: Workspace) -> None:
    """Create a workspace with the demo's input files and settings. It does not refresh it."""
    make_workspace(workspace)
    shutil.copytree(
        _HERE / "printed", workspace.inbox, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    for stream, simulator in enumerate(_SIMULATORS):
        for name, rows in simulator.build_input_tables(
            np.random.default_rng([SEED, stream])
        ).items():
            rows.to_csv(workspace.inbox / name, index=False)
    shutil.copyfile(_HERE / "settings.toml", workspace.settings_file)
