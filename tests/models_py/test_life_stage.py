import json

import numpy as np
import pandas as pd
import pytest

from models_py.interface import Skipped
from models_py.life_stage import Options, fit
from models_py.life_stage.spline import effective_degrees
from tests.support import candidate, estimate, frame

YEARS = np.arange(1980, 2020)


def simulated(seed):
    """Heat harms the eggs, sst helps at sea, and flow there has an optimum. `twin` follows sst."""
    random = np.random.default_rng(seed)
    heat, sst, flow, noise, twin = random.normal(size=(5, len(YEARS)))
    spawners = random.uniform(2000, 30000, len(YEARS))
    juveniles = spawners * np.exp(
        3 - spawners / 15000 - 0.3 * heat + random.normal(0, 0.2, len(YEARS))
    )
    adults = juveniles**0.7 * np.exp(
        1 + 0.4 * sst - 0.25 * flow**2 + random.normal(0, 0.2, len(YEARS))
    )
    values = {"heat": heat, "sst": sst, "flow": flow, "noise": noise, "twin": sst + 0.5 * twin}
    return (
        pd.DataFrame(
            {"brood_year": YEARS, "spawners": spawners, "juveniles": juveniles, "adults": adults}
        ),
        pd.DataFrame({"brood_year": YEARS, **values}).melt("brood_year", var_name="covariate"),
    )


ALL = Options(
    freshwater_covariates=["heat", "noise"],
    marine_covariates=["sst", "twin", "flow"],
    interactions=[("sst", "flow")],
)


def test_selection_finds_what_was_planted_and_never_pairs_correlated_covariates():
    result = fit(*simulated(2), ALL)
    specs = [json.loads(spec) for spec in result["candidates"]["spec"]]
    freshwater, marine = (
        json.loads(spec) for spec in result["candidates"].query("selected")["spec"]
    )
    assert "heat" in freshwater["covariates"]
    assert (marine["covariates"], marine["curved"]) == (["sst", "flow"], ["flow"])
    assert not any({"sst", "twin"} <= set(spec.get("covariates", ())) for spec in specs)
    assert {"marine ~ 1", "marine ~ twin", "marine ~ sst + flow + sst:flow"} <= set(
        result["candidates"]["candidate"]
    )


def test_a_thin_covariate_takes_its_broods_from_every_candidate():
    data, covariates = simulated(2)
    result = fit(data, covariates.query("covariate != 'twin' or brood_year > 1982"), ALL)
    assert set(
        result["candidates"].query("comparison == 'marine covariates'")["n_observations"]
    ) == {37}
    assert candidate(result, "marine")["n_observations"] == 40
    assert any(
        "twin is unknown for the broods of 1980-1982" in warning for warning in result.warnings
    )


@pytest.mark.parametrize(
    ("shape", "edf"),
    [
        (lambda x: 0.5 * x, 2.810441),
        (lambda x: -0.5 * (x - 2) ** 2, 3.267366),
        (lambda x: np.sin(2 * x), 5.161791),
        (lambda x: 0.12 * x**2, 3.111768),
    ],
)
def test_the_spline_agrees_with_mgcv(shape, edf):
    """The figures are `sum(gam(y ~ s(x))$edf) - 1` from mgcv 1.8, on the same arithmetic."""
    i = np.arange(1, 31)
    x, noise = i * 0.618034 % 1 * 4, np.sin(i * 12.9898) * 43758.5453 % 1 - 0.5
    assert effective_degrees(x, shape(x) + noise) == pytest.approx(edf, abs=0.01)


def test_the_spline_tells_a_line_from_a_dome():
    random, x = np.random.default_rng(1), np.linspace(-2, 2, 30)
    lines, domes = (
        [effective_degrees(x, y + random.normal(0, 0.5, 30)) for _ in range(30)]
        for y in (x, -(x**2))
    )
    assert np.median(lines) < 1.05
    assert min(domes) > 2


@pytest.mark.slow
def test_the_simulations_intervals_cover_the_true_effect():
    covered = []
    for seed in range(200):
        data, covariates = simulated(seed)
        values = covariates.pivot(index="brood_year", columns="covariate", values="value")
        data["adults"] *= np.exp(0.25 * values["flow"].to_numpy() ** 2)
        result = fit(
            data,
            covariates,
            Options(freshwater_covariates="heat", marine_covariates="sst", draws=1000),
        )
        spawners = data["spawners"].mean()
        juveniles = spawners * np.exp(3 - spawners / 15000 - 0.3 * values["heat"].mean())
        truth = np.ptp(juveniles**0.7 * np.exp(1 + 0.4 * values["sst"]))
        row = estimate(result, "r_delta", candidate="recruitment: marine sst")
        covered.append(row["lower"] < truth < row["upper"])
    assert 0.91 <= np.mean(covered) <= 0.99


def test_what_is_missing_is_said():
    data, _ = simulated(1)
    result = fit(data.assign(adults=np.nan, species="sockeye"))
    assert "load the stock's ages, or set adult_lag" in result.warnings[0]
    assert "freshwater" in set(result["candidates"]["candidate"])
    with pytest.raises(Skipped, match="has 3 broods"):
        fit(data[:3])


@pytest.mark.parametrize(
    ("label", "figure", "value", "digits"),
    [
        ("marine", "n_observations", 29, 0),
        ("marine", "r_squared", 0.27316, 5),
        ("marine", "slope", 0.65293, 5),
        ("marine", "intercept", 1.44238, 5),
        ("marine ~ year", "year", 0.014418, 6),
        ("marine ~ year", "r_squared", 0.03028, 5),
        ("marine ~ year", "aic", 69.0272, 4),
        ("freshwater", "n_observations", 28, 0),
        ("freshwater", "capacity", 17911, 0),
        ("freshwater", "alpha", 3.02384, 5),
        ("freshwater", "r_squared", 0.46485, 5),
        ("freshwater ~ year", "year", -0.0209, 4),
        ("freshwater ~ year", "aic", 38.545, 3),
    ],
)
def test_auke_creek_from_its_census(demo, label, figure, value, digits):
    where = f"where analysis = 'auke' and candidate = '{label}'"
    figures = frame(demo, f"from results.candidates {where}").iloc[0].to_dict()
    figures |= dict(frame(demo, f"select term, estimate from results.estimates {where}").to_numpy())
    assert round(figures[figure], digits) == value


def test_the_joint_coefficients_are_those_of_one_regression():
    data, covariates = simulated(3)
    result = fit(data, covariates, Options(freshwater_covariates="heat", marine_covariates="sst"))
    values = covariates.pivot(index="brood_year", columns="covariate", values="value")
    for label, name, abundance, response in (
        ("freshwater ~ heat", "heat", -data["spawners"], data["juveniles"] / data["spawners"]),
        ("marine ~ sst", "sst", np.log(data["juveniles"]), data["adults"]),
    ):
        design = np.column_stack([abundance, np.ones(len(data)), values[name]])
        ours = [
            estimate(result, f"joint_{term}", candidate=label)["estimate"]
            for term in ("abundance", "intercept", name)
        ]
        assert ours == pytest.approx(np.linalg.lstsq(design, np.log(response))[0])
