"""The `broodline` command. Each command imports its work late, so that the command starts quickly."""

import os
import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from flows.environment import switch_off_telemetry
from warehouse.errors import BroodlineError
from warehouse.version import VERSION
from warehouse.wording import printable
from warehouse.workspace import Workspace

app = typer.Typer(
    help="A salmon data warehouse that refits its own models.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
Folder = Annotated[
    Path | None,
    typer.Option("--workspace", "-w", help="The workspace. Default: the current folder."),
]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The page's port.")]
Host = Annotated[str, typer.Option(help="The address that the page listens on.")]
EarlierRelease = Annotated[
    str | None, typer.Option(help='An earlier release: its id, or "previous".')
]
Pairs = list[str] | None


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class FileFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"
    html = "html"


class Example(StrEnum):
    pacific = "pacific"


_workspace_before_command: list[Path] = []


def _print_version(is_asked: bool) -> None:
    """Print the version and exit, if `is_asked`."""
    if is_asked:
        print(f"broodline {VERSION}")
        raise typer.Exit


@app.callback()
def _common_options(
    workspace: Folder = None,
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    _workspace_before_command[:] = [workspace] if workspace else []


def _workspace(folder: Path | None, default: str = ".") -> Workspace:
    """Return the workspace named after the command, else before it, else the default."""
    return Workspace.at(folder or next(iter(_workspace_before_command), default))


@app.command()
def demo(
    directory: Annotated[Path | None, typer.Argument(help="Default: broodline-demo.")] = None,
    workspace: Folder = None,
) -> None:
    """Make the demo workspace, refresh it, and print its main results."""
    from broodline.commands.demo import run_demo

    raise typer.Exit(run_demo(_workspace(directory or workspace, "broodline-demo")))


@app.command()
def init(
    directory: Annotated[Path | None, typer.Argument(help="The folder to make.")] = None,
    workspace: Folder = None,
    example: Annotated[
        Example | None,
        typer.Option(
            help="Start from an example. pacific downloads 356 real stocks when refreshed."
        ),
    ] = None,
) -> None:
    """Make a workspace, with commented settings and a template for each kind."""
    from broodline.new_workspace import make_workspace

    made = _workspace(directory or workspace)
    make_workspace(made, example)
    next_step = (
        "Run `broodline refresh` there, which downloads the data, and then `broodline page`. "
        "The data's compilers and their terms are at the top of broodline.toml."
        if example
        else "Put files in inbox/<kind>/, as in templates/, then run `broodline refresh` there."
    )
    print(f"Made {made.root}. {next_step}", file=sys.stderr)


@app.command()
def refresh(
    workspace: Folder = None,
    offline: Annotated[bool, typer.Option("--offline", help="Skip downloads.")] = False,
    force: Annotated[
        bool,
        typer.Option(
            "--force",
            help="Build from nothing, even if nothing changed. Ends a rollback, and accepts files that "
            "are cut short and the loss of most stocks or all analyses.",
        ),
    ] = False,
) -> None:
    """Load, build, check, fit and publish.

    Exits 3 if a file or fit failed, 1 if nothing was published.
    """
    from broodline.commands.status import print_summary
    from flows.refresh import refresh

    run = refresh(_workspace(workspace), offline=offline, force=force)
    print_summary(run)
    raise typer.Exit(run.exit_code or 0)


@app.command()
def read(
    file: Annotated[Path, typer.Argument(help="The file to read.")],
    kind: Annotated[str, typer.Option(help="The input kind.")],
    values: Annotated[
        Pairs,
        typer.Option(
            "--set", metavar="COLUMN=VALUE", help="A value for a column that the file lacks."
        ),
    ] = None,
    columns: Annotated[
        Pairs,
        typer.Option(
            "--column",
            metavar="OURS=THEIRS",
            help="A column's heading. Repeat it to add columns up.",
        ),
    ] = None,
    keep: Annotated[Pairs, typer.Option(metavar="THEIRS=VALUE", help="The rows to take.")] = None,
    options: Annotated[
        Pairs,
        typer.Option(
            "--option",
            metavar="KEY=VALUE",
            help="Any other key of [[sources]], such as sheet=Counts or units.PRCP=in.",
        ),
    ] = None,
    workspace: Folder = None,
) -> None:
    """Print a file's rows as a refresh would take them, as CSV. Needs no workspace."""
    from broodline.commands.read import print_rows

    tables = {"values": values, "columns": columns, "keep": keep}
    print_rows(file, kind, tables=tables, options=options or [], workspace=_workspace(workspace))


@app.command()
def sql(
    query: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    workspace: Folder = None,
    format: Annotated[
        Format, typer.Option(help="How to print the rows; `table` rounds numbers.")
    ] = Format.table,
    release: EarlierRelease = None,
) -> None:
    """Run read-only SQL on the published release."""
    from broodline.commands.sql import print_query

    print_query(_workspace(workspace), sys.stdin.read() if query == "-" else query, format, release)


@app.command()
def status(workspace: Folder = None) -> None:
    """Show the last run, refused files, failed checks, what changed, and the next run."""
    from broodline.commands.status import print_status

    print_status(_workspace(workspace))


@app.command()
def alert(workspace: Folder = None) -> None:
    """Send a test alert, and say what each receiver answered."""
    from broodline.commands.alert import send_test_alert

    raise typer.Exit(send_test_alert(_workspace(workspace)))


@app.command()
def page(workspace: Folder = None, port: Port = 8501, host: Host = "127.0.0.1") -> None:
    """Serve the page until stopped."""
    from broodline.commands.page import run_page

    run_page(_workspace(workspace), host, port)


@app.command()
def serve(
    workspace: Folder = None,
    port: Port = 8501,
    host: Host = "127.0.0.1",
    prefect_ui: Annotated[
        bool, typer.Option("--prefect-ui", help="Also serve Prefect's own interface, on loopback.")
    ] = False,
) -> None:
    """Refresh on the schedule and, with `watch`, when files change, and serve the page, until stopped."""
    from broodline.commands.serve import serve

    serve(_workspace(workspace), host, port, prefect_ui=prefect_ui)


@app.command(context_settings={"ignore_unknown_options": True}, add_help_option=False)
def dbt(
    arguments: Annotated[
        list[str] | None,
        typer.Argument(help="dbt's own command and flags, such as build, test or docs generate."),
    ] = None,
    workspace: Folder = None,
) -> None:
    """Run dbt, with the workspace's own models, on a scratch copy of the release."""
    from broodline.commands.dbt import run_dbt

    raise typer.Exit(run_dbt(_workspace(workspace), arguments or ["--help"]))


@app.command()
def export(
    output: Annotated[
        Path | None,
        typer.Argument(
            help="A folder, or a .xlsx or .html file. Default: exports, in the workspace."
        ),
    ] = None,
    format: Annotated[
        FileFormat | None,
        typer.Option(help="csv, parquet, xlsx or html. Default: by the output's name."),
    ] = None,
    table: Annotated[
        list[str] | None,
        typer.Option(help="A table or a schema; may be repeated. Default: marts and results."),
    ] = None,
    stock: Annotated[
        str | None, typer.Option(help="A report of this stock; or only its rows.")
    ] = None,
    species: Annotated[
        str | None, typer.Option(help="The stock's species, if its name is shared.")
    ] = None,
    analysis: Annotated[
        str | None, typer.Option(help="A report of this analysis; or only its rows.")
    ] = None,
    release: EarlierRelease = None,
    workspace: Folder = None,
) -> None:
    """Write tables as CSV, Parquet or one workbook, or a report as HTML."""
    from broodline.commands.export import export

    export(
        _workspace(workspace),
        output,
        format=format,
        tables=table or [],
        stock=stock,
        species=species,
        analysis=analysis,
        release=release,
    )


@app.command()
def rollback(
    release: Annotated[str, typer.Argument(help="A release's id, from `status`.")] = "previous",
    workspace: Folder = None,
) -> None:
    """Publish an earlier release again, until a file or setting changes."""
    from broodline.commands.releases import roll_back

    roll_back(_workspace(workspace), release)


@app.command()
def rebuild(
    into: Annotated[
        Path | None, typer.Option(help="Make a new workspace here, with its inbox restored.")
    ] = None,
    release: EarlierRelease = None,
    workspace: Folder = None,
) -> None:
    """Build the warehouse again from the archive alone."""
    from broodline.commands.releases import rebuild
    from broodline.commands.status import print_summary

    run = rebuild(_workspace(workspace), release, into)
    print_summary(run)
    raise typer.Exit(run.exit_code or 0)


def main() -> None:
    """Run the command line. An error that the user can put right is printed without a traceback."""
    switch_off_telemetry()
    # As an interrupt, so that child processes are stopped on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="broodline")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (BroodlineError, OSError) as error:
        print(printable(str(error)), file=sys.stderr)
        sys.exit(getattr(error, "exit_code", 1))
