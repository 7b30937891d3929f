import datetime as dt
import subprocess
import sys

import numpy as np
import pytest

from broodline.demo import SEED, basin
from broodline.demo.hatcheries import OPTIMUM_C
from models_py import MODELS, in_season
from reports.cookbook import load_recipes
from tests.support import estimate, fenced, frame, verdicts


def test_the_demo_runs_every_model_and_prints_its_findings(demo):
    fits = frame(demo, "from results.fits")
    assert set(fits.loc[fits["status"] == "ok", "model"]) == {*MODELS, "flow_from_rain"}
    assert "failed" not in set(fits["status"])
    printed = demo.with_name("demo.out").read_text()
    assert all(f"\n{name} (" in printed for name in fits["analysis"])
    assert "page --workspace" in printed


@pytest.mark.parametrize(
    "day", ["2027-01-01", "2027-02-20", "2028-03-01", "2028-07-10", "2028-11-10"]
)
def test_a_season_is_half_over_on_any_day_and_nothing_is_in_the_future(day):
    today = dt.date.fromisoformat(day)
    season = basin.Season(today)
    tables = basin.build_input_tables(np.random.default_rng([SEED, 0]), season)
    counts = tables["weir_counts/simulated_alder_river.csv"]
    assert counts["date"].max().date() == today - dt.timedelta(days=1)
    assert tables["escapement/simulated_basin.csv"]["year"].max() <= today.year
    result = in_season.fit(counts.assign(season_start=season.start))
    assert verdicts(result, "in_season")[["verdict", "year"]].to_numpy().tolist() == [
        ["projected", season.year]
    ]
    assert 0.41 < estimate(result, "usual_share_passed")["estimate"] < 0.45
    assert result["candidates"]["n_observations"].item() == basin.N_WEIR_YEARS


def test_the_demo_stays_on_loopback(demo):
    fence = demo.with_name("fence")
    # The command itself, Prefect's server, dbt and a worker at least.
    assert len((fence / "watched").read_text().split()) >= 4
    assert not (fence / "attempts").exists()


def test_the_fence_would_notice(tmp_path):
    # The audit event alone is raised: nothing is looked up or sent.
    code = "import sys; sys.audit('socket.getaddrinfo', 'beyond.invalid', 80, 0, 0, 0)"
    done = subprocess.run([sys.executable, "-c", code], env=fenced(tmp_path), capture_output=True)
    assert done.returncode == 1
    assert "beyond.invalid" in (tmp_path / "attempts").read_text()


def test_every_table_and_column_is_described(demo):
    for listing in ("duckdb_tables()", "duckdb_columns()"):
        rows = frame(demo, f"from {listing} where database_name = 'warehouse'")
        assert len(rows) > 30
        assert rows[rows["comment"].isna()].to_dict("records") == []


@pytest.mark.parametrize("recipe", load_recipes(), ids=lambda recipe: recipe.question)
def test_each_cookbook_query_answers_on_the_demo(demo, recipe):
    assert len(frame(demo, recipe.sql))


def test_the_fraser_says_that_its_harvest_rate_is_a_constant(demo):
    fits = frame(demo, "from results.fits where analysis = 'fraser_constant_harvest'")
    assert "One harvest rate, 77%" in fits["message"][0]


def test_the_file_is_in_the_format_that_duckdb_1_0_reads(demo):
    # The header has a checksum, "DUCK", and the storage version, which is 64 for 1.0.
    assert (demo / "warehouse.duckdb").read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")
    columns = frame(demo, "from duckdb_columns() where database_name = 'warehouse'")
    assert not columns["data_type"].str.contains(r"\[|STRUCT|MAP|VARIANT").any()


def test_every_fit_has_one_headline_and_the_command_prints_it(demo):
    rows = frame(
        demo,
        """select fits.stock, count(detail) as n, max(detail) as detail from results.fits as fits
        left join results.verdicts as verdicts on verdicts.fit_id = fits.fit_id and subject = 'finding'
        group by fits.fit_id, fits.stock""",
    )
    assert set(rows["n"]) == {1}
    printed = "".join(demo.with_name("demo.out").read_text().split())
    assert all(
        "".join(text.split()) in printed for text in rows.loc[rows["stock"].isna(), "detail"]
    )


@pytest.mark.parametrize(
    ("analysis", "planted"),
    [
        ("simulated_curves", ["simulated_winter_ocean"]),
        ("simulated_forecasts", ["simulated_winter_ocean"]),
        ("simulated_trends", ["simulated_winter_ocean"]),
        ("simulated_weir", ["simulated_early_heat", "simulated_may_flow", "simulated_spring_sea"]),
        ("simulated_tags", ["june_sst"]),
        ("simulated_dam_removal", ["simulated_tansy_flow"]),
    ],
)
def test_the_demo_supports_what_was_planted_and_nothing_else(demo, analysis, planted):
    rows = frame(
        demo, f"from results.verdicts where analysis = '{analysis}' and subject = 'effect'"
    )
    assert sorted(set(rows.loc[rows["verdict"] == "supported", "term"])) == planted


def test_the_demos_other_findings_agree_with_what_was_planted_or_published(demo):
    rows = frame(demo, "from results.verdicts where subject in ('sharing', 'variation')").set_index(
        "analysis"
    )
    assert "both in trends and in single years" in rows.loc["simulated_trends", "detail"]
    assert rows.loc["auke", "verdict"] == "marine"
    query = "from results.estimates where analysis = 'auke' and term in ('r_squared_marine', 'r_squared_spawners')"
    assert sorted(frame(demo, query)["estimate"].round(2)) == [0.16, 0.43]
    query = "from results.estimates where term = 'mean_optimum' and region is null and candidate like 'june%'"
    optimum = frame(demo, query).iloc[0]
    assert optimum["lower"] < OPTIMUM_C < optimum["upper"]


def test_harvest_rules_start_from_a_stocks_own_or_pooled_fit_with_its_goal_and_forecast_record(
    demo,
):
    query = """select stock, estimate, (
            select sqrt(avg(ln(estimate / observed) ^ 2)) from results.series as series
            where series.stock = used.stock and quantity = 'forecast' and candidate = 'combined'
        ) as record from results.estimates as used where term = 'forecast_error' order by stock"""
    rows = frame(demo, query)
    assert list(rows["stock"]) == ["Simulated Cedar Creek", "Simulated Fir Creek"]
    assert list(rows["estimate"]) == pytest.approx(list(rows["record"].fillna(0.3)), abs=0.001)
    assert rows["record"].notna().any()
    query = """select (spec ->> 'goal')::double as tried, goal_lower from results.candidates
        join marts.stocks using (stock, species) where analysis = 'simulated_rules' and selected"""
    own = frame(demo, query).dropna(subset="goal_lower")
    assert len(own) and list(own["tried"]) == list(own["goal_lower"])
