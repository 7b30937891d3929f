"""Each request gets its own download, and a night on which nothing happened says nothing."""

import datetime as dt
import json

import pytest

from flows.inputs import gather_inputs
from flows.prefect_server import free_port
from tests.flows.nights import codes, night
from tests.mock_server import Reply, serving
from tests.support import frame, load, read, write
from warehouse import fingerprint
from warehouse.errors import Refusal, SettingsError
from warehouse.settings.load import parse_settings
from warehouse.workspace import Workspace

pytestmark = pytest.mark.slow

YEAR = dt.date.today().year
DART = "Project,Date,Chin\n{}Notes:\nGenerated {} PST. DART Adult Passage Daily Counts.\n"


def with_sources(folder, *sources):
    entries = "".join(f"[[sources]]\n{source}\n" for source in sources)
    return write(folder, {"broodline.toml": f"[downloads]\nbackoff_seconds = 0\n{entries}"})


def dart(url, first, last=2100, more=""):
    return (
        f'service = "dart"\nstation = "BON"\nyears = [{first}, {last}]\nbase_url = "{url}"\n{more}'
    )


def passage(year, stamp="today"):
    return Reply(DART.format(f"Bonneville,{year}-01-01,5\n", stamp))


def gauge(day, value, **more):
    fields = {
        "monitoring_location_id": "USGS-01",
        "parameter_code": "00010",
        "unit_of_measure": "degC",
    }
    features = [{"properties": fields | {"time": day, "value": value} | more}]
    return Reply(json.dumps({"type": "FeatureCollection", "features": features}))


def backdate_changes(folder, days):
    for path in (folder / ".broodline/downloads").glob("*.json"):
        changed_at = str(dt.date.today() - dt.timedelta(days=days))
        path.write_text(json.dumps(json.loads(path.read_text()) | {"changed_at": changed_at}))


@pytest.mark.parametrize(
    "address",
    [
        'url = "{url}/x?stationKey={n}"',
        'url = "{url}/x?passage={n}"',
        'url = "{url}/x"\nheaders = {{ Site = "{n}" }}',
    ],
)
def test_addresses_that_look_alike_when_masked_keep_their_own_figures(tmp_path, server, address):
    server.replies = [Reply(f"year,escapement\n2000,{fish}\n") for fish in (100, 200)]
    entry = 'kind = "escapement"\nvalues = {{ stock = "River {n}", species = "coho" }}\n' + address
    sources = [entry.format(url=server.url, n=n) for n in ("one", "two")]
    loaded, _ = load(with_sources(tmp_path, *sources), offline=False)
    load(with_sources(tmp_path, *reversed(sources)), loaded)
    rows = frame(
        tmp_path,
        "select stock, escapement, path from raw.escapement join ops.files using (file_id)",
    )
    assert dict(zip(rows["stock"], rows["escapement"], strict=True)) == {
        "River one": 100,
        "River two": 200,
    }
    assert rows["path"].nunique() == 2
    assert not rows["path"].str.contains("=one|=two").any()


def test_usgs_entries_that_differ_in_years_or_statistic_are_each_downloaded(tmp_path, server):
    server.replies = [
        gauge("1990-01-01", 1),
        gauge("2010-01-01", 2),
        gauge("2010-01-01", 3, statistic_id="00001"),
    ]
    entry = f'service = "usgs"\nstation = "01"\nparameter = "00010"\nbase_url = "{server.url}"\n'
    more = ("years = [1990, 1999]", "years = [2010, 2019]", 'statistic = "max"')
    load(with_sources(tmp_path, *(entry + line for line in more)), offline=False)
    rows = (
        frame(tmp_path, "select series, value from raw.environment order by value")
        .to_numpy()
        .tolist()
    )
    assert rows == [["01_temperature", 1], ["01_temperature", 2], ["01_temperature_max", 3]]
    assert ["statistic_id=00001" in request.path for request in server.requests] == [
        False,
        False,
        True,
    ]
    with pytest.raises(SettingsError, match="no statistic of usgs, which has max, min, mean"):
        parse_settings(f'[[sources]]\n{entry}statistic = "highest"'.encode())


def test_one_address_read_twice_is_downloaded_once(tmp_path, server):
    server.replies = [Reply("stock,species,year,escapement,4,5\nX,coho,2000,9,1,2\n")]
    sources = (f'kind = "{kind}"\nurl = "{server.url}/x"' for kind in ("escapement", "ages"))
    assert len(load(with_sources(tmp_path, *sources), offline=False)[0].files) == 2
    assert len(server.requests) == 1


def test_a_copy_stored_by_the_first_release_is_used_offline(tmp_path):
    text, label = "year,value\n2000,1\n", "http://127.0.0.1:1/sst.csv"
    name = f".broodline/downloads/{fingerprint.of_values(label)[:16]}"
    with_sources(write(tmp_path, {name: text}), f'kind = "environment"\nurl = "{label}"')
    today = str(dt.date.today())
    record = {
        "sha256": fingerprint.of_file(tmp_path / name),
        "request": "",
        "checked_at": today,
        "changed_at": today,
    }
    loaded, said = load(write(tmp_path, {f"{name}.json": json.dumps(record)}))
    assert (loaded.files[0].n_rows, said) == (1, [])


@pytest.mark.parametrize(
    "nothing",
    [DART.format("", "today"), "", "<html><h1>DART Query Issue</h1>"],
    ids=["header", "empty", "page"],
)
def test_a_year_without_data_is_no_problem_unless_it_had_some_or_all_are_so(
    tmp_path, server, nothing
):
    server.replies = [Reply(nothing)]
    run = night(with_sources(tmp_path, dart(server.url, YEAR - 1)))
    assert (run.exit_code, run.warnings) == (
        0,
        ["dart BON has no data in any year. Check its `station` and `years`."],
    )
    assert len(server.requests) == 2
    server.replies = [passage(YEAR - 1), Reply(nothing)]
    assert codes(night(tmp_path)) == []
    assert frame(tmp_path, "select status from ops.files order by path")["status"].tolist() == [
        "accepted",
        "empty",
    ]
    assert "stays in use" in night(tmp_path).problems[0]
    assert frame(tmp_path, "from raw.weir_counts")["count"].tolist() == [5]


def test_a_new_time_stamp_is_no_change_and_a_new_count_is(tmp_path, server):
    folder = with_sources(tmp_path, dart(server.url, YEAR))
    server.replies = [
        passage(YEAR, "1 May"),
        passage(YEAR, "2 May"),
        Reply(passage(YEAR).body.replace(",5", ",6")),
    ]
    night(folder)
    held_for = gather_inputs(Workspace.at(folder)).user_fingerprint()
    assert night(folder).status == "unchanged"
    assert gather_inputs(Workspace.at(folder)).user_fingerprint() == held_for
    assert night(folder).status == "published"
    assert frame(folder, "from raw.weir_counts")["count"].tolist() == [6]


def test_a_reply_that_lost_its_last_rows_is_cut_short_though_its_stamp_is_new(tmp_path, server):
    days = f"Bonneville,{YEAR - 1}-05-01,5\n", f"Bonneville,{YEAR - 1}-05-02,6\n"
    server.replies = [
        Reply(DART.format("".join(days), "1 May")),
        Reply(DART.format(days[0], "2 May")),
    ]
    night(with_sources(tmp_path, dart(server.url, YEAR - 1, YEAR - 1)))
    assert "the last one cut short" in night(tmp_path).problems[0]
    assert codes(night(tmp_path, force=True)) == ["removed_figures", "cut_short"]


@pytest.mark.parametrize(("last", "n_warnings"), [(YEAR - 1, 0), (2100, 1)])
def test_a_finished_year_is_not_stale_and_a_frozen_source_is_named_once(
    tmp_path, server, last, n_warnings
):
    server.replies = [passage(YEAR - 1), passage(YEAR)]
    load(with_sources(tmp_path, dart(server.url, YEAR - 1, last, "stale_days = 30")), offline=False)
    backdate_changes(tmp_path, 500)
    assert load(tmp_path)[1] == ["dart BON is stale: it has not changed for 500 days."] * n_warnings
    server.replies = [passage(YEAR - 1), Reply(passage(YEAR).body.replace(",5", ",6"))]
    assert load(tmp_path, offline=False)[1] == []


@pytest.mark.parametrize(
    ("body", "days", "is_stale"),
    [
        ("Year Jan Feb Mar\n2000 1 2 3\n", 80, False),
        ("Year Jan Feb Mar\n2000 1 2 3\n", 95, True),
        ("date,value\n2000-01-16,1\n2000-02-15,2\n", 95, True),
        ("year,value\n2000,1\n2001,2\n", 95, False),
    ],
)
def test_a_frozen_monthly_index_is_stale_after_90_days(tmp_path, server, body, days, is_stale):
    server.replies = [Reply(body)]
    load(with_sources(tmp_path, f'kind = "environment"\nurl = "{server.url}/index"'), offline=False)
    backdate_changes(tmp_path, days)
    assert len(load(tmp_path, offline=False)[1]) == is_stale


def test_a_dead_server_is_asked_a_few_times_and_reported_once(tmp_path, server):
    server.replies = [Reply(status=503)]
    run = night(with_sources(tmp_path, dart(server.url, YEAR - 45)))
    assert (len(server.requests), len(run.problems)) == (6, 1)
    assert "and 45 other files: the download failed: the server answered 503" in run.problems[0]


def test_years_that_fail_keep_no_later_year_from_being_downloaded(tmp_path, server):
    server.replies = [Reply(status=500)] * 5 + [passage(YEAR)]
    assert night(with_sources(tmp_path, dart(server.url, YEAR - 5))).exit_code == 3
    assert frame(tmp_path, "from raw.weir_counts")["count"].tolist() == [5]


def test_a_download_that_fails_in_a_new_way_changes_no_fingerprint(tmp_path):
    source = f'kind = "environment"\nurl = "http://127.0.0.1:{free_port()}/x"'
    workspace = Workspace.at(with_sources(tmp_path, source))
    assert len({gather_inputs(workspace, offline=o).user_fingerprint() for o in (True, False)}) == 1


def arcgis(years, *, has_more, style):
    name = "attributes" if style == "esri" else "properties"
    page = {"features": [{name: {"year": year, "value": 1}} for year in years]}
    flag = {"exceededTransferLimit": True} if has_more else {}
    return json.dumps(
        page | (flag if style == "esri" else {"type": "FeatureCollection", "properties": flag})
    )


@pytest.mark.parametrize("style", ["esri", "geojson"])
def test_an_arcgis_reply_is_paged_or_refused(tmp_path, server, style):
    first = arcgis([2000, 2001], has_more=True, style=style)
    with pytest.raises(Refusal, match="only the first 2 records"):
        read(tmp_path, first, "environment")
    with_sources(tmp_path, f'kind = "environment"\nurl = "{server.url}/query?where=1%3D1"')
    server.replies = [Reply(first)]
    assert "does not send the next page" in str(load(tmp_path, offline=False)[0].refused[0].notice)
    server.replies = [Reply(first), Reply(arcgis([2002], has_more=False, style=style))]
    assert load(tmp_path, offline=False)[0].files[0].n_rows == 3
    assert server.requests[-1].path == "/query?where=1%3D1&resultOffset=2"


def test_the_message_allows_a_redirect_and_the_other_host_gets_no_headers(tmp_path, server):
    with serving() as other:
        server.replies = [Reply(status=302, headers={"Location": other.url})]
        other.replies = [
            Reply(arcgis([2000], has_more=True, style="esri")),
            Reply(arcgis([2001], has_more=False, style="esri")),
        ]
        source = f'kind = "environment"\nurl = "{server.url}/x"\nheaders = {{ X-Token = "hush" }}\n'
        refusal = str(load(with_sources(tmp_path, source), offline=False)[0].refused[0].notice)
        assert other.requests == []
        loaded, _ = load(with_sources(tmp_path, source + refusal.split("`")[1]), offline=False)
    assert loaded.files[0].n_rows == 2
    assert [request.headers["X-Token"] for request in server.requests + other.requests] == [
        "hush",
        "hush",
        None,
        None,
    ]
