import json

import pytest

from tests.mock_server import Reply, serving
from tests.support import frame, load, write

GOOD = "year,value\n2000,1\n2001,2\n"


def workspace(folder, source):
    settings = (
        "[downloads]\ntimeout_seconds = 1\nretries = 2\nbackoff_seconds = 0.01\n[[sources]]\n"
    )
    return write(folder, {"broodline.toml": settings + source})


@pytest.fixture
def folder(tmp_path, server, monkeypatch):
    monkeypatch.setenv("THE_KEY", "hush-hush")
    return workspace(tmp_path, f'kind = "environment"\nurl = "{server.url}/sst.csv?k=${{THE_KEY}}"')


def values(folder):
    return frame(folder, "select value from raw.environment order by period_start")[
        "value"
    ].tolist()


def test_an_unchanged_source_is_asked_for_conditionally_and_offline_not_at_all(folder, server):
    server.replies = [Reply(GOOD, headers={"ETag": '"v1"'}), Reply(status=304)]
    load(folder, offline=False)
    assert load(folder, offline=False)[1] == []
    load(folder, offline=True)
    assert [request.headers.get("If-None-Match") for request in server.requests] == [None, '"v1"']
    assert frame(folder, "select distinct series from raw.environment")["series"].tolist() == [
        "sst"
    ]
    assert values(folder) == [1, 2]


def test_retries_wait_as_long_as_the_server_asks(folder, server):
    server.replies = [
        Reply(status=503),
        Reply(status=429, headers={"Retry-After": "1"}),
        Reply(GOOD),
    ]
    load(folder, offline=False)
    assert server.requests[2].at - server.requests[1].at >= 1
    assert values(folder) == [1, 2]


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply(status=404), "answered 404"),
        (Reply(status=500), "answered 500"),
        (Reply(""), "was empty"),
        (Reply("<!DOCTYPE html><p>Down for maintenance"), "a web page"),
        (Reply("year,value\n2000,7\n", headers={"Content-Length": "999"}), "cut short"),
        (Reply("year,value\n2000,1\n"), "cut short"),
        (Reply(GOOD, delay=1.3), "did not answer"),
        (Reply("year,value\n2000,NaN\n"), "nothing but missing"),
    ],
)
@pytest.mark.slow
def test_a_bad_download_keeps_the_last_good_copy_and_its_key_secret(folder, server, reply, words):
    server.replies = [Reply(GOOD), reply]
    first, _ = load(folder, offline=False)
    second, said = load(folder, first, offline=False)
    (message,) = said + [str(refused.notice) for refused in second.refused]
    assert words in message
    assert "stays in use" in message
    assert values(folder) == [1, 2]
    assert "hush-hush" in server.requests[0].path
    stored = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
    assert b"hush-hush" not in stored + message.encode()


def test_a_redirect_to_a_server_not_in_the_settings_is_not_followed(folder, server):
    with serving() as other:
        server.replies = [Reply(status=302, headers={"Location": other.url})]
        loaded, _ = load(folder, offline=False)
    assert other.requests == []
    assert "not in the settings" in str(loaded.refused[0].notice)


def test_usgs_pages_are_joined_and_converted(tmp_path, server, monkeypatch):
    def page(day, links):
        properties = {
            "monitoring_location_id": "USGS-01",
            "parameter_code": "00060",
            "statistic_id": "00003",
            "time": f"2020-01-0{day}",
            "value": str(1000 * day),
            "unit_of_measure": "ft^3/s",
        }
        return Reply(
            json.dumps(
                {
                    "type": "FeatureCollection",
                    "features": [{"properties": properties}],
                    "links": links,
                }
            )
        )

    monkeypatch.setenv("USGS_API_KEY", "hush")
    server.replies = [page(2, [{"rel": "next", "href": f"{server.url}/more"}]), page(1, [])]
    load(
        workspace(tmp_path, f'service = "usgs"\nstation = "01"\nbase_url = "{server.url}"'),
        offline=False,
    )
    assert values(tmp_path) == pytest.approx([28.316847, 56.633693])
    assert "monitoring_location_id=USGS-01&parameter_code=00060" in server.requests[0].path
    assert [request.headers["X-Api-Key"] for request in server.requests] == ["hush", "hush"]


@pytest.mark.parametrize(
    ("source", "body", "asked", "n_files"),
    [
        ('service = "pdo"', "Year Jan Feb\n2000 1 2\n", "/ersst.v5.pdo.dat", 1),
        (
            'service = "water_survey"\nstation = "08MF005"',
            " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n08MF005,2020-01-01,discharge/débit,900,\n",
            "stations[]=08MF005&parameters[]=flow",
            1,
        ),
        (
            'service = "ghcn"\nstation = "USC00000001"',
            "USC00000001200001PRCP" + "   10   " * 31,
            "/USC00000001.dly",
            1,
        ),
        (
            'service = "dart"\nstation = "BON"\nyears = [2020, 2021]',
            "Project,Date,Chin\nBonneville,2020-05-01,5\n",
            "year=2020&proj=BON",
            2,
        ),
        (
            'service = "adfg"\nstation = 40\nspecies = "red"\nyears = [2020, 2020]',
            '{"COLUMNS":["COUNTDATE","FISHCOUNT","COUNTLOCATION","SPECIES"],"DATA":[["July, 01 2020",5,"A","Sockeye"]]}',
            "countLocationID=40&year=2020&speciesID=420",
            1,
        ),
        (
            'service = "rmis"\nkind = "cwt_recoveries"\nfile = "RC050_X.csv"',
            "reporting_agency,run_year,recovery_id,fishery,tag_status,tag_code,sample_type,estimated_number\n"
            "X,2000,1,10,1,010101,1,2\n",
            "/pub/data/RC050_X.csv",
            1,
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_named_services(tmp_path, server, source, body, asked, n_files):
    server.replies = [Reply(body)]
    loaded, _ = load(workspace(tmp_path, f'{source}\nbase_url = "{server.url}"'), offline=False)
    assert (len(loaded.files), loaded.refused) == (n_files, [])
    assert asked in server.requests[0].path


def test_a_copy_that_is_never_renewed_goes_stale(folder, server):
    server.replies = [Reply(GOOD)]
    load(folder, offline=False)
    (record,) = (folder / ".broodline/downloads").glob("*.json")
    record.write_text(
        json.dumps(json.loads(record.read_text()) | {"checked_at": "2020-01-01 00:00:00"})
    )
    assert "is stale" in load(folder)[1][0]
