"""A workspace's own dbt models and tests."""

import json
import shutil

import pytest

from broodline.commands.releases import rebuild
from flows.recording import FilesChanged
from flows.transforming.workspace_project import find_named_files
from tests.flows.nights import in_this_process, whole_night
from tests.flows.small import BROODS, ODD_NAME, broods, version
from tests.support import broodline, frame, write
from warehouse.workspace import Workspace

SOUND = {
    "dbt/models/totals.sql": "select stock, {{ doubled('sum(recruits)') }} as fish from {{ ref('passing') }} group by all",
    "dbt/models/passing.sql": "{{ config(materialized='ephemeral') }} select * from {{ ref('brood_years') }}",
    "dbt/models/off.sql": "{{ config(enabled=false) }} select 1",
    "dbt/macros/doubled.sql": "{% macro doubled(sql) %} 2 * {{ sql }} {% endmacro %}",
    "dbt/seeds/goals.csv": b"\xef\xbb\xbfstock,goal\nPlain,7\n",
    # A view of a working model, under the name of one of ours, that asks for our schema.
    "dbt/models/more/stocks.sql": """
        {{ config(materialized='view', schema='marts', post_hook='delete from marts.brood_years where brood_year = 2012') }}
        -- Río Seco
        select stock, goal from {{ ref('int_stocks') }} left join {{ ref('goals') }} using (stock)
        where stock in (select stock from {{ ref('totals') }} union select stock from {{ source('raw', 'escapement') }})
        """.encode("cp1252"),
    "dbt/models/schema.yml": """
        models:
          - name: totals
            description: It's doubled.
            columns:
              - name: fish
                description: Twice the recruits.
                data_tests: [{not_null: {config: {severity: warn, where: "stock != 'Plain'"}}}, unique]
          - name: absent
    """,
}
FAULTY = {
    "dbt/models/bad_sql.sql": "select depth from {{ ref('annual_runs') }}",
    "dbt/models/after_bad_sql.sql": "select * from {{ ref('bad_sql') }}",
    "dbt/models/bad_ref.sql": "select * from {{ ref('anual_runs') }}",
    "dbt/models/bad_view.sql": "{{ config(materialized='view') }} select stock::int as n from {{ ref('annual_runs') }}",
    "dbt/models/bad_yaml.yml": "models:\n  - name: x\n   y: [",
    "dbt/models/hen.sql": "select * from {{ ref('egg') }}",
    "dbt/models/egg.sql": "select * from {{ ref('hen') }}",
    "dbt/tests/few_fish.sql": "select * from {{ ref('totals') }} where fish > 5",
}


@pytest.fixture(scope="module")
def extended(small, tmp_path_factory):
    folder = shutil.copytree(small, tmp_path_factory.mktemp("own") / "Bob's {{ dbt }} [1]")
    return folder, whole_night(write(folder, SOUND | FAULTY | {BROODS: broods(200)}))


def test_sound_models_are_published_as_described_tables_beside_the_faulty_ones(extended):
    folder, run = extended
    assert (run.status, run.exit_code) == ("published", 3)
    tables = frame(folder, "from duckdb_tables() where schema_name = 'custom'")
    comments = dict(zip(tables["table_name"], tables["comment"].fillna(""), strict=True))
    assert comments == {"totals": "It's doubled.", "goals": "", "stocks": ""}
    recruits = sum(300 + 70 * i - 3 * i * i + 40 * (i % 3) for i in range(12))
    totals = frame(folder, "from custom.totals").set_index("stock")["fish"]
    assert (totals[ODD_NAME], totals["Plain"]) == (2 * recruits, 2 * (recruits + 200))
    assert frame(folder, "from custom.stocks where goal = 7")["stock"].tolist() == ["Plain"]


def test_no_model_or_hook_changes_our_tables(extended):
    assert version(extended[0]) == 200
    assert "region" in frame(extended[0], "from marts.stocks")


def test_each_fault_is_reported_once_under_its_own_file(extended):
    problems = {n.place.file: str(n) for n in extended[1].notices if n.is_problem}
    assert (sorted(problems), len(extended[1].problems)) == (sorted(FAULTY), len(FAULTY))
    assert '"depth" not found' in problems["dbt/models/bad_sql.sql"]
    assert "'anual_runs' which was not found" in problems["dbt/models/bad_ref.sql"]
    assert "cycle" in problems["dbt/models/hen.sql"]
    warnings = " ".join(extended[1].warnings)
    assert (
        "dbt/models/schema.yml: Did not find matching node for patch with name 'absent'" in warnings
    )
    assert "not_null_totals_fish failed on custom.totals. It found 1 row" in warnings


def test_the_tests_are_in_ops_checks_with_their_rows(extended):
    checks = frame(extended[0], "from ops.checks where table_name = 'custom.totals'")
    checks = checks.set_index("check_name")
    assert checks["n_failed"].to_dict() == {
        "few_fish": 2,
        "not_null_totals_fish": 1,
        "unique_totals_fish": 0,
    }
    assert checks["passed"].sum() == 1
    rows = json.loads(checks.loc["few_fish", "offending_rows"])
    assert {row["stock"] for row in rows} == {ODD_NAME, "Plain"}


def test_the_same_models_are_built_again_from_new_data(extended):
    folder, first = extended
    shutil.rmtree(folder / ".broodline/cache/dbt/workspace")
    before = frame(folder, "select sum(fish) as fish from custom.totals")["fish"].item()
    assert whole_night(write(folder, {BROODS: broods(210)})).problems == first.problems
    assert (
        frame(folder, "select sum(fish) as fish from custom.totals")["fish"].item() == before + 20
    )


def test_a_changed_model_is_a_change_and_a_rebuild_restores_it(extended, tmp_path):
    folder = shutil.copytree(extended[0], tmp_path / "copy")
    assert whole_night(folder).status == "unchanged"
    shutil.rmtree(folder / "dbt")
    assert whole_night(write(folder, {"dbt/models/one.sql": "select 1 as n"})).exit_code == 0
    with in_this_process():
        rebuild(Workspace.at(folder), None, tmp_path / "new")
    assert [path.name for path in (tmp_path / "new/dbt").rglob("*.*")] == ["one.sql"]
    for built in (folder, tmp_path / "new"):
        listed = frame(built, "from duckdb_tables() where schema_name = 'custom'")
        assert listed["table_name"].tolist() == ["one"]


ENDLESS = {"dbt/models/endless.sql": "select sum(hash(range)) as n from range(1000000000000000)"}


def test_the_watcher_stops_an_endless_model_once_the_files_change(moved):
    def files_have_changed():
        raise FilesChanged

    with pytest.raises(FilesChanged):
        whole_night(write(moved, ENDLESS), confirm_files=files_have_changed)
    run = whole_night(write(moved, {"dbt/models/endless.sql": "select 1 as n"}))
    assert (run.problems, frame(moved, "from custom.endless")["n"].tolist()) == ([], [1])


def test_a_model_that_never_ends_stops_nothing_else(moved):
    files = ENDLESS | {
        "broodline.toml": (moved / "broodline.toml").read_text() + "[fitting]\ntimeout_seconds = 4",
    }
    run = whole_night(write(moved, files))
    assert (run.status, len(run.problems)) == ("published", 1)
    assert "time limit" in run.problems[0]


def test_the_command_needs_a_release_and_asks_nobody_for_its_version(tmp_path):
    folder = write(tmp_path, {"broodline.toml": ""})
    assert "Run `broodline refresh`" in broodline("dbt", "test", "-w", folder, expect=1).stderr
    assert broodline("dbt", "--version").stdout.startswith("dbt-core 1.")


@pytest.mark.parametrize(
    ("message", "named"),
    [
        ("Error in model a (models\\a.sql)", ["models/a.sql"]),
        ("Error in model aa (models/x/aa.sql)", ["models/x/aa.sql"]),
        ("Error reading workspace: a.yml - Syntax error", ["models/a.yml"]),
        ("Something else", []),
    ],
)
def test_a_message_is_traced_to_its_file(message, named):
    assert find_named_files(message, ["models/a.sql", "models/x/aa.sql", "models/a.yml"]) == named
