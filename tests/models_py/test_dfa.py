import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from models_py.dfa import Options, fit
from models_py.dfa.error_structures import SIMPLEST_FIRST, ErrorStructure
from models_py.dfa.forecasts import one_step_ahead
from models_py.dfa.likelihood import Likelihood, Solution, Spec
from models_py.dfa.panel import build_panel
from models_py.dfa.rotation import varimax
from models_py.interface import Skipped
from models_py.result import Result
from models_py.statistics import standardise

REGIONS = ["a", "b", "a", "c", "b", "a"]
MARSS_NAMES = {
    "diagonal and equal": "diagonal_equal",
    "diagonal and unequal": "diagonal_unequal",
    "equalvarcov": "equal_varcov",
    "unconstrained": "unconstrained",
}


def dense_covariance(z, r, n_years):
    """The plain twin: all the values as one normal vector, a year after another."""
    years = np.arange(1, n_years + 1)
    return np.kron(5 + np.minimum.outer(years, years), z @ z.T) + np.kron(np.eye(n_years), r)


@pytest.mark.parametrize("trends", [1, 3])
@pytest.mark.parametrize("structure", SIMPLEST_FIRST)
def test_the_kernel_against_a_dense_normal_and_finite_differences(structure, trends):
    random = np.random.default_rng(1)
    y, d = random.normal(size=(6, 11)), random.normal(size=(2, 6, 11))
    y[random.random(y.shape) < 0.25] = y[:, 4] = np.nan
    model = Likelihood(
        Spec(trends, structure, ("u", "v")), y, d, ErrorStructure(structure, REGIONS)
    )
    theta = random.uniform(0.3, 0.9, len(model.scale))
    z, effects, r = model.unpack(theta)
    residuals = (y - np.einsum("ic,cit->it", effects, d)).T.ravel()
    seen = np.isfinite(residuals)
    twin = stats.multivariate_normal(cov=dense_covariance(z, r, 11)[np.ix_(seen, seen)])
    log_likelihood, gradient = model.evaluate(theta)
    assert log_likelihood == pytest.approx(twin.logpdf(residuals[seen]), rel=1e-10)
    steps = 1e-6 * np.eye(len(theta))
    slopes = [(model.evaluate(theta + h)[0] - model.evaluate(theta - h)[0]) / 2e-6 for h in steps]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-5, atol=1e-5)


def test_the_likelihood_at_the_lake_washington_fits_of_marss(shared):
    folder = shared / "data/worked-examples"
    lake = pd.read_csv(folder / "lakeWAplanktonTrans.csv").query("1980 <= Year <= 1989")
    fits = json.loads((folder / "lakeWA_marss_fits.json").read_text()).values()
    assert len(fits) == 21
    for theirs in fits:
        names = tuple(filter(None, theirs["covariates"].split("+")))
        y = standardise(lake[theirs["series"]].to_numpy()).T
        d = np.repeat(lake[list(names)].to_numpy(float).T[:, None], 5, axis=1)
        structure = MARSS_NAMES[theirs["R"]]
        model = Likelihood(
            Spec(theirs["m"], structure, names), y, d, ErrorStructure(structure, [""] * 5)
        )
        theta = model.pack(*(np.array(theirs[key]) for key in ("Z", "D", "R_matrix")))
        assert model.evaluate(theta)[0] == pytest.approx(theirs["logLik"], abs=1e-6)
        assert model.n_parameters == theirs["K"]
        np.testing.assert_allclose(model.trends(theta)[0], theirs["states"], atol=1e-5)


@pytest.fixture(scope="module")
def alaska(shared):
    case = shared / "cases/alaska"
    data = pd.read_csv(case / "inbox/brood_tables/chinook.csv").merge(
        pd.read_csv(case / "inbox/stocks/stocks.csv")
    )
    covariates = pd.read_csv(case / "expected/covariates.csv").melt(
        "brood_year", var_name="covariate"
    )
    options = Options(
        covariates=["npgo_winter", "ice_out_2", "kamchatka_pink"], errors=SIMPLEST_FIRST[:5]
    )
    rows = fit(data, covariates, options)["candidates"]
    return {
        (s["trends"], s["errors"], *s["covariates"]): row
        for s, row in zip(map(json.loads, rows["spec"]), rows.itertuples(), strict=True)
    }


def test_no_peak_is_lower_than_that_of_marss(alaska, shared):
    for theirs in (
        pd.read_csv(shared / "cases/alaska/expected/marss_fits.csv").fillna("").itertuples()
    ):
        ours = alaska[(theirs.trends, theirs.errors, *filter(None, theirs.covariates.split("+")))]
        assert (ours.n_parameters, ours.n_observations) == (
            theirs.n_parameters,
            theirs.n_observations,
        )
        assert ours.log_likelihood >= theirs.log_likelihood - 0.05


def test_no_model_scores_below_one_nested_in_it(alaska):
    inside = {
        "diagonal_equal": SIMPLEST_FIRST,
        "group_diagonal": ("diagonal_unequal", "group_varcov"),
    }
    pairs = [
        (alaska[small], alaska[large])
        for small in alaska
        for large in alaska
        if small[0] <= large[0]
        and set(small[2:]) <= set(large[2:])
        and (small[1] == large[1] or large[1] in inside.get(small[1], ()))
    ]
    assert len(pairs) > 1500
    assert all(large.log_likelihood >= small.log_likelihood - 1e-6 for small, large in pairs)


LOADINGS = np.array([0.3, 0.25, 0.2, -0.2, -0.3, 0.05])
EFFECTS = np.array([0.5, 0, -0.4, 0.3, 0, 0.6])


def simulated(n_years=30, seed=3):
    random = np.random.default_rng(seed)
    driver, noise = standardise(random.normal(size=(n_years, 2))).T
    y = np.outer(LOADINGS, random.normal(size=n_years).cumsum()) + np.outer(EFFECTS, driver)
    y += random.normal(0, 0.3, y.shape)
    years = np.arange(n_years) + 1800
    data = pd.DataFrame(
        {
            "stock": np.repeat(list("ABCDEF"), n_years),
            "region": np.repeat(REGIONS, n_years),
            "brood_year": np.tile(years, 6),
            "spawners": 1000.0,
            "recruits": 1000 * np.exp(y.ravel()),
        }
    )
    covariates = pd.DataFrame({"brood_year": years, "driver": driver, "noise": noise})
    return data, covariates.melt("brood_year", var_name="covariate"), y.std(axis=1, ddof=1)


SMALL = Options(
    trends=[1, 2], errors=["diagonal_unequal"], covariates=["driver", "noise"], starts=2
)


@pytest.mark.slow
def test_simulated_loadings_and_effects_are_recovered():
    data, covariates, scale = simulated(200)
    result = fit(data, covariates, SMALL.model_copy(update={"forecast_years": 0}))
    assert (
        result["candidates"].query("selected")["candidate"].item()
        == "1 trend, diagonal_unequal, driver"
    )
    best = result["estimates"].query("selected == True")
    for term, truth in (("raw_loading_1", LOADINGS), ("driver", EFFECTS)):
        rows = best[best["term"] == term]
        assert (np.abs(rows["estimate"] - truth / scale) < 3 * rows["std_error"]).all()
        np.testing.assert_allclose(rows["estimate"] * scale, truth, atol=0.08)


def test_a_later_year_cannot_change_an_honest_forecast():
    data, covariates, _ = simulated()
    changed = data.assign(
        recruits=data["recruits"].mask(data["brood_year"] >= 1826, 5.0 + data.index)
    )
    shifted = covariates.assign(
        value=covariates["value"].mask(covariates["brood_year"] > 1826, 9.0)
    )
    before, after = (
        fit(d, c, SMALL)["series"] for d, c in ((data, covariates), (changed, shifted))
    )
    honest, papers = (
        f"quantity == '{name}' and year <= 1826"
        for name in ("forecast_honest", "forecast_all_years_fit")
    )
    assert len(before.query(honest)) == 6 * 7
    assert before.query(honest)["estimate"].tolist() == after.query(honest)["estimate"].tolist()
    assert before.query(papers)["estimate"].tolist() != after.query(papers)["estimate"].tolist()


def test_a_forecast_is_the_dense_normals_conditional_mean():
    panel = build_panel(simulated(8)[0].drop([2, 13]), None, Options(), Result())
    model = Likelihood.from_panel(Spec(2, "group_varcov", ()), panel)
    theta = np.random.default_rng(1).uniform(0.2, 0.8, len(model.scale))
    covariance = dense_covariance(*model.unpack(theta)[::2], 8)
    values = panel.y.T.ravel()
    past = np.flatnonzero(np.isfinite(values[:-6]))
    expected = covariance[-6:, past] @ np.linalg.solve(covariance[np.ix_(past, past)], values[past])
    np.testing.assert_allclose(
        one_step_ahead(Solution(model.spec, 0, theta, True), panel)[:, -1], expected
    )


def test_the_order_of_work_does_not_change_the_result():
    def backwards(function, pieces):
        return [function(piece) for piece in reversed(pieces)][::-1]

    data, covariates, _ = simulated()
    assert fit(data, covariates, SMALL).tables == fit(data, covariates, SMALL, backwards).tables


def test_varimax_finds_a_simple_structure_from_any_rotation():
    simple = np.array([[0.9, 0], [0.8, 0], [0.7, 0], [0, 0.6], [0, 0.5]])
    for angle in (0.3, 2.0, 4.0):
        turned = simple @ [[np.cos(angle), np.sin(angle)], [np.sin(angle), -np.cos(angle)]]
        np.testing.assert_allclose(turned @ varimax(turned), simple, atol=1e-6)


def test_awkward_data_is_explained():
    data, covariates, _ = simulated()
    data.loc[data["stock"] == "A", "recruits"] = 2000
    data = data[(data["stock"] != "B") | (data["brood_year"] < 1802)]
    options = SMALL.model_copy(update={"trends": [1, 7]})
    warnings = "\n".join(fit(data, covariates.drop([33, 34]), options).warnings)
    for words in (
        "A is left out: its productivity is constant",
        "B is left out: it has 2",
        "fewer trends than stocks",
        "noise is set aside: it has no value in 1803-1804",
    ):
        assert words in warnings
    with pytest.raises(Skipped, match="fewer trends than stocks"):
        fit(data, covariates, Options(trends=7))
    with pytest.raises(ValueError, match=r"has 8 models.*fewer covariates"):
        fit(data, covariates, SMALL.model_copy(update={"max_candidates": 7}))


def test_covariates_may_name_the_stock_without_its_species():
    random = np.random.default_rng(1)
    keys = pd.DataFrame(
        {"stock": np.repeat(["A", "B"], 20), "brood_year": [*range(1990, 2010)] * 2}
    )
    data = keys.assign(species="chum", spawners=100, recruits=random.uniform(50, 400, 40))
    covariates = keys.assign(covariate="sst", value=random.normal(size=40))
    panel = build_panel(data, covariates, Options(covariates="sst"), Result())
    assert panel.covariates["sst"].ravel().tolist() == covariates["value"].tolist()


@pytest.mark.parametrize("blank", [None, pd.NA])
def test_numbers_in_object_columns_give_the_same_fit(blank):
    data, covariates, _ = simulated(12)
    as_objects = data.astype(object)
    data.loc[3, "recruits"], as_objects.loc[3, "recruits"] = np.nan, blank
    options = Options(
        trends=1, errors="diagonal_equal", covariates="driver", starts=1, forecast_years=0
    )
    expected = fit(data, covariates, options)
    assert fit(as_objects, covariates.astype(object), options).tables == expected.tables
