"""Makes an empty workspace, for `broodline init` and the demo."""

from pathlib import Path

from warehouse.errors import BroodlineError
from warehouse.kinds import KINDS
from warehouse.workspace import DBT_FOLDER, Workspace

STARTING_SETTINGS = Path(__file__).with_name("starting_settings.toml")
EXAMPLES = Path(__file__).with_name("examples")


def make_workspace(workspace: Workspace, example: str | None = None) -> None:
    """Write the starting settings, a folder for dbt models, and an inbox and a template for each input kind.

    An `example` has its own settings in place of the starting ones. Existing templates are kept.
    Raises `BroodlineError` if the folder already has a settings file.
    """
    if workspace.settings_file.exists():
        raise BroodlineError(f"{workspace.root} is already a workspace. Nothing was changed.")
    # Templates stay out of the inbox, where their example rows would be taken for data.
    templates = workspace.root / "templates"
    templates.mkdir(parents=True, exist_ok=True)
    for kind in KINDS.values():
        (workspace.inbox / kind.name).mkdir(parents=True, exist_ok=True)
        template = templates / f"{kind.name}.csv"
        if not template.exists():
            template.write_text(kind.template, encoding="utf-8")
    (workspace.root / DBT_FOLDER / "models").mkdir(parents=True, exist_ok=True)
    settings = EXAMPLES / f"{example}.toml" if example else STARTING_SETTINGS
    workspace.settings_file.write_bytes(settings.read_bytes())
