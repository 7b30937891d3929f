"""A fit's result behaves as a mapping, and fits across stocks take any `map`."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from broodline import models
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


@pytest.mark.parametrize("name", dir(models))
def test_options_in_the_wrong_place_or_form_are_an_error_and_not_ignored(name):
    model, data = getattr(models, name), pd.DataFrame()
    with pytest.raises(TypeError, match="The second argument is `covariates`"):
        model.fit(data, model.Options.model_construct(), None)
    with pytest.raises(TypeError, match="must be the model's `Options`"):
        model.fit(data, None, {"seed": 2})


def test_covariates_in_wide_form_are_explained():
    broods, _ = stocks.stock_and_covariates(1, 0)
    wide = pd.DataFrame({"brood_year": broods["brood_year"], "sst": 1.0})
    with pytest.raises(ValueError, match="needs the columns covariate, brood_year and value"):
        stock_recruit.fit(broods, wide, stock_recruit.Options(covariates="sst"))
