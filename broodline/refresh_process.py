"""The process that `broodline.refresh` starts. It refreshes, and prints the outcome as a line of JSON.

A refresh sets environment variables and configures Prefect, which must not touch the caller.
"""

import json
import os
import sys

from flows.environment import switch_off_telemetry
from warehouse.errors import BroodlineError
from warehouse.workspace import Workspace


def main(folder: str, *flags: str) -> None:
    """Refresh the workspace, and print the run, or {"error": message}, as one line of JSON.

    `flags` may hold --offline and --force. All other output goes to standard error.
    """
    switch_off_telemetry()
    from flows.refresh import refresh

    with os.fdopen(os.dup(1), "w") as reply:
        # Whatever else is printed, here or in a worker, goes to standard error.
        os.dup2(2, 1)
        try:
            run = refresh(
                Workspace.at(folder), offline="--offline" in flags, force="--force" in flags
            )
            print(json.dumps(run.to_json()), file=reply)
        except (BroodlineError, OSError) as error:
            print(json.dumps({"error": str(error)}), file=reply)


if __name__ == "__main__":
    main(*sys.argv[1:])
