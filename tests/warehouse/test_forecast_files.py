"""Other people's forecasts, as their tables have them."""

import pytest

from tests.support import read
from warehouse.errors import Refusal

SOCKEYE = {"species": "sockeye"}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Stock,Year,Actual,Forecasted\nTeal,2019,300,200", [("Teal", "unnamed", 200)]),
        ("Stock,Year,Run,Projection\nTeal,2019,300,200", [("Teal", "unnamed", 200)]),
        ("Stock,Year,p10,p25,p50,p75,p90\nTeal,2019,1,2,3,4,5", [("Teal", "unnamed", 3)]),
        (
            "Stock,Year,Run,ADF&G forecast,UW forecast\nTeal,2019,300,200,250",
            [("Teal", "ADF&G", 200), ("Teal", "UW", 250)],
        ),
        (
            "Year,Teal forecast,Tern forecast\n2019,100,200",
            [("Teal", "unnamed", 100), ("Tern", "unnamed", 200)],
        ),
    ],
)
def test_the_forecast_is_read_and_not_the_run(tmp_path, table, expected):
    rows = read(tmp_path, table, "forecasts", values=SOCKEYE).rows
    assert (
        list(rows[["stock", "source", "forecast"]].itertuples(index=False, name=None)) == expected
    )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Stock,Year,Run,Office forecast\nTeal,2019,300,200", "has no forecast column"),
        ("Stock,Year,Harvest forecast\nTeal,2019,300", "has no forecast column"),
        ("Stock,Year,1.2 forecast,1.3 forecast\nTeal,2019,300,200", "has no forecast column"),
        ("Stock,Year,Low forecast,High forecast\nTeal,2019,100,200", "has no forecast column"),
        ("Stock,Brood year,Forecast\nTeal,2019,300", "has no year column"),
        ("Stock,Year,Forecast,Lower,Upper\nTeal,2019,3,2000,4000", "is above the forecast"),
    ],
)
def test_what_may_not_be_a_forecast_of_the_run_is_refused(tmp_path, table, message):
    with pytest.raises(Refusal, match=message):
        read(tmp_path, table, "forecasts", values=SOCKEYE)
