"""`broodline export`."""

import re
from pathlib import Path

from reports import export_tables, html_report
from reports.blocks import Text, TextStyle
from reports.views import analysis as analysis_view
from reports.views import stock as stock_view
from warehouse.database import Connection
from warehouse.errors import BroodlineError
from warehouse.names import name_key
from warehouse.releases.published import connect_to_release
from warehouse.species import known_species
from warehouse.wording import listed, quoted, quoted_list, suggestion
from warehouse.workspace import Workspace


def export(
    workspace: Workspace,
    output: Path | None,
    *,
    format: str | None,
    tables: list[str],
    stock: str | None,
    species: str | None,
    analysis: str | None,
    release: str | None,
) -> None:
    """Write tables or a report from a release, and print the paths that were written.

    `output` is a file or a folder; by default, exports in the workspace. Without `format`, the file's
    suffix decides. A folder gets an HTML report if a stock or analysis is named without `tables`, and
    otherwise CSV. Raises `BroodlineError` for an unknown name or an unsuitable output, such as one in
    the inbox.
    """
    output = output or workspace.root / "exports"
    suffix = output.suffix.lower().lstrip(".")
    is_file = suffix in ("xlsx", "html", "csv", "parquet")
    if suffix.isalpha() and not is_file and not output.is_dir():
        raise BroodlineError(
            f"Broodline does not write {quoted(suffix)} files. End the name in .csv, .parquet, .xlsx "
            "or .html, or name a folder."
        )
    is_report = (stock or analysis) and not tables
    format = format or (suffix if is_file else "html" if is_report else "csv")
    if is_file and suffix != format:
        raise BroodlineError(f"{output} is not a name for a {format} file.")
    if output.resolve().is_relative_to(workspace.inbox):
        raise BroodlineError(
            "An export in the inbox would be loaded as data. Choose another folder."
        )
    with connect_to_release(workspace, release) as connection:
        wanted = _resolve_names(connection, stock, species, analysis)
        name = re.sub(r"[^\w-]+", "_", " ".join(wanted.values())).strip("_")[:100] or "broodline"
        path = output if is_file else output / f"{name}.{format}"
        path.parent.mkdir(parents=True, exist_ok=True)
        if format == "html":
            written = [_write_report(connection, wanted, path)]
        elif format == "xlsx":
            written = [
                export_tables.write_workbook(
                    connection, export_tables.build_export_queries(connection, tables, wanted), path
                )
            ]
        else:
            queries = export_tables.build_export_queries(connection, tables, wanted)
            if is_file and len(queries) > 1:
                raise BroodlineError(
                    f"One {format} file holds one table. Name it with --table, or give a folder."
                )
            written = [
                export_tables.write_table(
                    connection, query, path if is_file else output / f"{table}.{format}"
                )
                for table, query in queries.items()
            ]
    print(*written, sep="\n")


def _resolve_names(
    connection: Connection, stock: str | None, species: str | None, analysis: str | None
) -> dict[str, str]:
    """Return the stock, species and analysis that were asked for, as the warehouse spells them.

    A stock brings its species with it. Raises `BroodlineError` for an unknown stock or analysis, and
    for a stock whose name several species share.
    """
    wanted = {"species": known_species(species) or name_key(species)} if species else {}
    if stock:
        stocks = connection.execute("select stock, species from marts.stocks").fetchall()
        found = [
            s
            for s in stocks
            if name_key(s[0]) == name_key(stock) and wanted.get("species", s[1]) == s[1]
        ]
        if runs := stock_view.list_runs(connection, stock, wanted.get("species", "")):
            names = quoted_list(run["stock"] for run in runs)
            raise BroodlineError(f"{quoted(stock)} has several runs. Choose one of {names}.")
        if not found:
            raise BroodlineError(
                f"There is no such stock as {quoted(stock)}. {suggestion(stock, (s[0] for s in stocks))}"
            )
        if found[1:]:
            raise BroodlineError(
                f"{quoted(stock)} has {listed(s[1] for s in found)}. Choose with --species."
            )
        wanted = dict(zip(("stock", "species"), found[0], strict=True))
    if analysis:
        names = analysis_view.list_analyses(connection)["analysis"].tolist()
        if analysis not in names:
            raise BroodlineError(
                f"There is no analysis {quoted(analysis)}. {suggestion(analysis, names)}"
            )
        wanted["analysis"] = analysis
    return wanted


def _write_report(connection: Connection, wanted: dict[str, str], path: Path) -> Path:
    """Write the HTML report of the stock in `wanted`, or else of its analysis, and return the path.

    Raises `BroodlineError` if it has neither.
    """
    if "stock" in wanted:
        blocks = list(stock_view.build_stock_blocks(connection, wanted["stock"], wanted["species"]))
    elif "analysis" in wanted:
        blocks = list(analysis_view.build_analysis_view(connection, wanted["analysis"]))
    else:
        raise BroodlineError(
            "A report is of one stock or one analysis. Give --stock or --analysis."
        )
    ((release,),) = connection.execute("select max(run_id) from ops.checks").fetchall()
    return html_report.write_report(
        [*blocks, Text(f"From Broodline's release {release}.", TextStyle.CAPTION)], path
    )
