"""A fit's result behaves as a mapping, and fits across stocks take any `map`."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

import pytest

from models_py import cwt_survival, dfa, stock_recruit
from models_py.result import TABLES
from tests.simulations import panels, stocks, tags
from tests.support import headline
from warehouse.results import OUTPUTS


@pytest.fixture(scope="module")
def result():
    return stock_recruit.fit(stocks.stock_and_covariates(1, 0)[0])


def test_a_result_is_a_mapping_of_the_results_schema(result):
    assert isinstance(result, Mapping)
    assert list(result) == list(dict(result)) == list(TABLES) == list(OUTPUTS)
    assert len(result) == len(TABLES)
    assert "estimates" in result
    assert len(result["estimates"]) > 10


def test_a_known_table_without_rows_is_empty_and_an_unknown_one_is_an_error(result):
    assert result["draws"].empty
    assert "estimate" not in result
    assert result.get("estimate") is None
    with pytest.raises(KeyError, match="It has candidates, estimates"):
        result["estimate"]


def test_a_result_prints_its_headline_sizes_and_warnings(result):
    result.warn("Mind the gap.")
    lines = str(result).splitlines()
    assert lines[0] == headline(result)
    assert f"estimates {len(result['estimates'])}," in lines[1]
    assert lines[-1] == "Warning: Mind the gap."


@pytest.mark.parametrize(
    ("fit", "inputs"),
    [
        (dfa.fit, (*panels.panel(1), dfa.Options(trends=1, starts=2, forecast_years=2))),
        (cwt_survival.fit_pooled, (*tags.hatcheries(1), cwt_survival.Options(covariates="c0"))),
    ],
)
def test_an_executors_map_gives_the_same_result(fit, inputs):
    with ThreadPoolExecutor(1) as executor:
        assert fit(*inputs, spread=executor.map).tables == fit(*inputs).tables
