"""Helpers that tests in several folders use."""

import atexit
import datetime as dt
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import tomllib
from functools import cache
from pathlib import Path

from flows.fitting.analyses import validate_analyses
from flows.inputs import gather_inputs
from flows.tools import Tools
from flows.transforming import marts
from warehouse.database import open_read_only, writing
from warehouse.loading.known import KnownFiles
from warehouse.loading.load import Loader
from warehouse.loading.read import read_source
from warehouse.loading.record import record_loading
from warehouse.settings.sources import ReadOptions, RowRules
from warehouse.settings.tables import write_settings
from warehouse.workspace import Workspace

COMMAND = [str(Path(sys.executable).with_name("broodline"))]
TODAY = dt.date(2024, 7, 20)
_FENCE = """
import ipaddress, os, sys

def watch(event, args):
    if event in ("socket.connect", "socket.sendto") and isinstance(args[1], tuple):
        host = args[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = args[0]
    else:
        return
    host = host.decode() if isinstance(host, bytes) else host
    try:
        allowed = host in (None, "localhost") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        allowed = False
    if not allowed:
        with open(os.path.join(os.path.dirname(__file__), "attempts"), "a") as log:
            print(event, host, file=log)
        raise OSError(f"{host} is beyond loopback")

sys.addaudithook(watch)
with open(os.path.join(os.path.dirname(__file__), "watched"), "a") as log:
    print(os.getpid(), file=log)
"""


def fenced(folder):
    """An environment in which every Python process blocks, and logs, any reach beyond loopback."""
    write(folder, {"sitecustomize.py": _FENCE})
    return {"PYTHONPATH": str(folder)}


def broodline(*arguments, expect=0, env=None, timeout=300):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        timeout=timeout,
    )
    assert done.returncode == expect, done.stderr
    assert "Traceback" not in done.stderr
    return done


def sql(folder, query, *more):
    """Through the command line."""
    return json.loads(broodline("sql", query, "--format", "json", "-w", folder, *more).stdout)


def frame(folder, query):
    with open_read_only(Path(folder) / "warehouse.duckdb") as connection:
        return connection.execute(query).df()


def write(folder, files):
    for name, content in files.items():
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        data = (
            content
            if isinstance(content, bytes)
            else textwrap.dedent(content).lstrip("\n").encode()
        )
        path.write_bytes(data)
    return folder


def blocks(page, *languages):
    """The language and the code of each block in these languages, in a page of the manual."""
    found = re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


def copy_case(shared, name, folder):
    shutil.copytree(
        shared / "cases" / name, folder, copy_function=shutil.copyfile, dirs_exist_ok=True
    )
    for path in (folder, *folder.rglob("*")):
        path.chmod(0o755)
    return folder


def read(folder, content, kind, *, name="file.csv", rules=None, **options):
    path = content if isinstance(content, Path) else write(folder, {name: content}) / name
    return read_source(
        path, ReadOptions(kind=kind, **options), RowRules(**(rules or {})), path.name
    )


def apply_entry(path, refusal):
    """Read a file with the [[sources]] entry that its refusal prints."""
    (entry,) = tomllib.loads(refusal.notice.entry)["sources"]
    assert entry.pop("path") == path.name
    return read(None, path, **entry)


def warnings_of(reading):
    return [notice.message for notice in reading.notices if notice.severity == "warning"]


def load(folder, last=None, *, offline=True, force=False):
    """The loading step alone, into warehouse.duckdb. Returns what was loaded, and the warnings.

    `last` is what an earlier call loaded.
    """
    workspace = Workspace.at(folder)
    workspace.settings_file.touch()
    inputs = gather_inputs(workspace, offline=offline, force=force)
    with writing(workspace.database) as connection:
        loader = Loader(
            workspace, inputs.settings, last.known if last else KnownFiles(), force=force
        )
        loaded = loader.load(connection, inputs.files, lambda *_: None)
        notices = inputs.notices + record_loading(connection, loaded, inputs.settings)
        used = {a.name: a.options.covariate_names() for a in validate_analyses(inputs.settings)}
        write_settings(connection, inputs.settings, today=TODAY, covariates_used=used)
    return loaded, list(map(str, notices))


@cache
def shared_tools():
    """The test process's tools and a folder for dbt, so that dbt is imported and parses only once."""
    folder = tempfile.TemporaryDirectory()
    tools = Tools(Workspace.at(folder.name))
    atexit.register(lambda: (tools.close(), folder.cleanup()))
    return tools, Path(folder.name)


def in_dbt_process(function, make_request):
    """Call a function of flows.transforming on the request that `make_request(scratch)` returns."""
    tools, scratch = shared_tools()
    return tools.dbt.call(function, make_request(scratch))


def run_dbt(database, unchanged=None):
    return in_dbt_process(marts.build_marts, lambda at: marts.Request(database, at, unchanged))


def build_marts(folder):
    """Loading and dbt, without Prefect, checks or fits."""
    loaded, _ = load(folder)
    assert not loaded.refused, loaded.refused
    run_dbt(folder / "warehouse.duckdb")
    return folder


def estimate(result, term, **labels):
    """The one row of a Result's estimates with this term and these labels."""
    rows = result["estimates"]
    for name, value in {"term": term, **labels}.items():
        rows = rows[rows[name].isna() if value is None else rows[name] == value]
    assert len(rows) == 1, rows
    return rows.iloc[0]


def candidate(result, label):
    return result["candidates"].set_index("candidate").loc[label]


def verdicts(result, subject):
    """A Result's verdicts on one subject."""
    rows = result["verdicts"]
    return rows[rows["subject"] == subject]


def headline(result):
    return verdicts(result, "finding")["detail"].item()


def supported(result):
    """The covariates that a Result supports."""
    return set(verdicts(result, "effect").query("verdict == 'supported'")["term"])
