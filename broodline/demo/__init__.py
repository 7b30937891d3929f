"""The demo workspace: figures printed in the papers, and a simulated river basin."""

import shutil
from pathlib import Path

import numpy as np

from broodline.demo import basin, dam, fraser, hatcheries, parr, weir
from broodline.new_workspace import make_workspace
from warehouse.workspace import Workspace

HEADER = "# Broodline's demo."
SEED = 2026
_HERE = Path(__file__).parent
_MAKERS = (basin, weir, hatcheries, parr, dam, fraser)


def write_demo(workspace: Workspace) -> None:
    make_workspace(workspace)
    shutil.copytree(
        _HERE / "printed", workspace.inbox, dirs_exist_ok=True, copy_function=shutil.copyfile
    )
    for stream, maker in enumerate(_MAKERS):
        for name, rows in maker.files(np.random.default_rng([SEED, stream])).items():
            rows.to_csv(workspace.inbox / name, index=False)
    shutil.copyfile(_HERE / "settings.toml", workspace.settings_file)
