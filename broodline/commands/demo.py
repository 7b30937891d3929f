"""`broodline demo`."""

import datetime as dt
import shlex
import sys
import textwrap
from pathlib import Path

from broodline.commands.status import print_summary
from broodline.demo import HEADER, write_demo
from flows.refresh import refresh
from reports.views.analysis import list_analyses, read_headline
from warehouse.errors import BroodlineError
from warehouse.releases.published import connect_to_release
from warehouse.workspace import Workspace


def run_demo(workspace: Workspace) -> int:
    """Make the demo workspace if need be, refresh it, print its headlines, and return the exit code.

    Raises `BroodlineError` if the folder holds something other than an earlier demo.
    """
    settings = workspace.settings_file
    if not (settings.exists() and settings.read_bytes().startswith(HEADER.encode())):
        if workspace.root.exists() and any(workspace.root.iterdir()):
            raise BroodlineError(f"{workspace.root} is not empty. Give the demo a new folder.")
        write_demo(workspace, dt.date.today())
    run = refresh(workspace)
    print_summary(run)
    if run.status != "failed":
        with connect_to_release(workspace) as connection:
            for name, model in list_analyses(connection).to_numpy():
                lead = textwrap.fill(
                    read_headline(connection, name), 96, initial_indent="  ", subsequent_indent="  "
                )
                print(f"\n{name} ({model})\n{lead}")
        command = sys.argv[0] if Path(sys.argv[0]).name.startswith("broodline") else "broodline"
        print('\nWhatever is named "simulated" is made up. The rest is from the cited papers.')
        print(
            f"Open the page with: {shlex.join([command, 'page', '--workspace', str(workspace.root)])}"
        )
    return run.exit_code or 0
