import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models_py import wording as model_wording
from models_py.stock_recruit import assessment, trends
from models_py.stock_recruit.counts import SpawnerCounts
from reports.blocks import TableBlock, TableKind
from reports.charts import Axis, AxisKind, Plot, plot_forest
from reports.page import draw
from reports.status import MIN_SETTLED_CHANCE
from reports.tables import prepare_table, round_figures
from reports.views.stock_recruit import SIDE_MEASURES
from reports.wording import format_chance, format_percent
from warehouse.wording import format_distinctly

NUMBERS = st.floats(-1e12, 1e12).filter(lambda x: x == 0 or abs(x) > 1e-200)


@pytest.mark.parametrize(
    ("name", "values", "is_plain"),
    [
        ("brood_year", [2001, np.nan], True),
        ("sigma_alpha_year", [0.5], False),
        ("coverage", [0.9, 1], False),
    ],
)
def test_only_whole_numbers_are_shown_as_years(name, values, is_plain):
    column = draw._configure_column(name, name, pd.Series(values))
    assert (column["type_config"]["format"] == "%d") == is_plain


@given(st.lists(NUMBERS, min_size=1))
def test_an_estimate_has_three_figures_and_a_count_its_whole_part(values):
    values = pd.Series(values)
    shown, is_whole = round_figures(values), values % 1 == 0
    assert (shown == values)[is_whole].all()
    assert (abs(shown - values) <= 5.0001e-3 * abs(values)).all()
    np.testing.assert_allclose(shown[~is_whole], [float(f"{x:.3g}") for x in shown[~is_whole]])
    assert (abs(round_figures(values, keep_units=True) - values) <= 0.5).all()


def test_a_table_is_worded_and_rounded_by_what_each_column_holds():
    rows = pd.DataFrame(
        {
            "term": ["s_msy_corrected", "forecast_year", "my_index"],
            "candidate": ["ricker_ar1 odd", None, "ricker + my_ricker"],
            "estimate": [1857204.4, 2025, np.inf],
            "aicc": [21530.26, 21542.71, np.nan],
            "r_hat": [1.0149, 1.0001, 1],
            "p_goal": [0.4567, 1, np.nan],
            "selected": [True, False, None],
            "message": ["See `fill_gaps`.", None, ""],
        }
    )
    shown, headings = prepare_table(TableBlock("", rows))
    assert shown.iloc[0].tolist() == [
        *("Smsy (spawners), for mean recruits", "AR(1) Ricker odd", 1860000, 21530.3, 1.015, 46),
        *("yes", "See “fill_gaps”."),
    ]
    assert shown["estimate"].tolist()[1:] == [2025, np.inf]
    assert shown.loc[2, ["term", "candidate"]].tolist() == ["my_index", "Ricker + my_ricker"]
    assert headings["p_goal"] == "Chance of meeting the goal (%)"
    assert rows["estimate"][0] == 1857204.4
    shown, headings = prepare_table(TableBlock("", rows, kind=TableKind.STORED))
    assert shown.iloc[0].tolist()[:3] == ["s_msy_corrected", "ricker_ar1 odd", 1857204]
    assert list(headings.values()) == list(rows)


def test_no_chance_is_certain():
    assert [format_chance(p) for p in (0, 0.5, 1)] == ["under 1%", "50%", "over 99%"]
    assert format_percent(-0.001) == "0%"


def test_a_move_is_given_to_as_many_figures_as_show_it():
    assert format_distinctly(372742.1, 372821.0) == ("372,700", "372,800")
    assert format_distinctly(0.12345, 20456.7) == ("0.123", "20,500")


@pytest.mark.parametrize(("fish", "shape"), [(423_768.0, ",d"), (423_768.2, ",.3~r")])
def test_a_tooltip_gives_a_count_whole_and_an_estimate_to_three_figures(fish, shape):
    plot = Plot(Axis("Year", AxisKind.YEAR), Axis("Fish", AxisKind.AMOUNT))
    layer = plot.points(pd.DataFrame({"year": [1982], "fish": [fish]}), "year", "fish")
    assert layer.to_dict()["encoding"]["tooltip"][-1]["format"] == shape


@pytest.mark.parametrize(("name", "is_wrapped"), [("Short", False), ("A long name " * 3, True)])
def test_an_axis_title_wraps_where_long_names_leave_it_no_room_on_a_phone(name, is_wrapped):
    title = "Standard deviation of log productivity"
    rows = pd.DataFrame({"name": [name], "estimate": 1.0, "lower": 0.5, "upper": 2.0})
    chart = plot_forest("Variation", rows, name_column="name", x=Axis(title))
    expected = ["Standard deviation", "of log", "productivity"] if is_wrapped else [title]
    assert chart.spec["encoding"]["x"]["title"] == expected


@given(st.floats(0, 1))
def test_the_page_words_a_chance_as_the_models_do(chance):
    assert format_chance(chance) == model_wording.format_chance(chance)


def test_the_page_states_the_limits_that_the_models_use():
    assert MIN_SETTLED_CHANCE == assessment.MIN_SETTLED_CHANCE
    counts = SpawnerCounts(np.arange(2000, 2020), np.full(20, 500.0), generation=4)
    ratio, change, number = trends.compute_measures(counts)
    assert re.findall(r"(?:amber|red) below (-?[\d,]*\d%?)", SIDE_MEASURES) == [
        format(limit, shape)
        for one, shape in ((ratio, ".0%"), (change, ".0%"), (number, ","))
        for limit in (one.amber_below, one.red_below)
    ]
