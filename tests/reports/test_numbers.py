import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reports.charts import Axis, AxisKind, Plot, plot_forest
from reports.page import draw
from reports.wording import format_percent, round_for_display


@pytest.mark.parametrize(
    ("name", "values", "is_plain"),
    [
        ("brood_year", [2001, np.nan], True),
        ("sigma_alpha_year", [0.5], False),
        ("coverage", [0.9, 1], False),
    ],
)
def test_only_whole_numbers_are_shown_as_years(name, values, is_plain):
    assert (
        draw._configure_column(name, pd.Series(values))["type_config"]["format"] == "%d"
    ) == is_plain


@given(st.lists(st.floats(-1e12, 1e12).filter(lambda x: x == 0 or abs(x) > 1e-200), min_size=1))
def test_a_number_keeps_four_figures_and_its_whole_part_whatever_stands_beside_it(values):
    shown = round_for_display(pd.DataFrame({"estimate": values}))["estimate"].to_numpy()
    assert (np.abs(shown - values) <= np.minimum(0.5, 5.0001e-4 * np.abs(values))).all()


def test_rounding_keeps_blanks_and_leaves_the_rows_for_download_alone():
    rows = pd.DataFrame({"x": [1.45678, 1857204.4, np.nan, np.inf, 0], "name": "a"})
    np.testing.assert_equal(
        round_for_display(rows)["x"].tolist(), [1.457, 1857204, np.nan, np.inf, 0]
    )
    assert rows["x"][0] == 1.45678
    assert format_percent(-0.001) == "0%"


def test_a_tooltip_has_room_for_the_whole_count():
    rows = pd.DataFrame({"year": [1982], "fish": [423_768.0]})
    layer = Plot(Axis("Year", AxisKind.YEAR), Axis("Fish", AxisKind.AMOUNT)).points(
        rows, "year", "fish"
    )
    assert layer["encoding"]["tooltip"][-1]["format"] == ",.6~r"


@pytest.mark.parametrize(("name", "is_wrapped"), [("Short", False), ("A long name " * 3, True)])
def test_an_axis_title_wraps_where_long_names_leave_it_no_room_on_a_phone(name, is_wrapped):
    title = "Standard deviation of log productivity"
    rows = pd.DataFrame({"name": [name], "estimate": 1.0, "lower": 0.5, "upper": 2.0})
    chart = plot_forest("Variation", rows, name_column="name", x=Axis(title))
    expected = ["Standard deviation", "of log", "productivity"] if is_wrapped else title
    assert [layer["encoding"]["x"]["title"] for layer in chart.spec["layer"]] == [expected] * 3
