import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from models_py.interface import Skipped
from models_py.juvenile_survival import Options, fit, kernel
from models_py.juvenile_survival.observations import prepare_counts
from models_py.juvenile_survival.posterior import Configuration, Posterior
from models_py.result import Result
from tests.support import estimate, frame

CONFIGURATIONS = [
    Configuration(curve, density, interaction)
    for interaction in (False, True)
    for curve, density in [("none", "none")]
    + [(c, d) for c in ("ricker", "beverton_holt") for d in ("constant", "year", "stock")]
]


def surveys(seed=1):
    random = np.random.default_rng(seed)
    cells = pd.DataFrame({"stock": list("ABC"), "habitat_ha": 50.0}).merge(
        pd.DataFrame({"year": range(2000, 2005)}), how="cross"
    )
    rows = (
        cells.assign(spawners=random.integers(20, 900, len(cells)))
        .drop(4)
        .loc[lambda d: d.index.repeat(3)]
    )
    counts = random.negative_binomial(1, 0.02, len(rows)) * (random.random(len(rows)) > 0.2)
    return rows.assign(area_ha=random.uniform(0.02, 0.2, len(rows)), count=counts).reset_index(
        drop=True
    )


def plain_log_density(model, x):
    """The model as the paper states it, by SciPy, with each intercept and effect mean integrated out."""
    data, curve = model.data, model.configuration.curve
    bounded = {name: value[0] for name, value in model.bounded(x[None]).items()}
    total = stats.logistic.logpdf(x[2 : 2 + len(bounded)]).sum()
    levels, start = [x[0], x[1]], 2 + len(bounded)
    prior = model.density.level_priors ** [1, 2]
    for effect in model.effects:
        sigma, block = bounded[f"sigma_{effect.name}"], x[start : start + effect.size]
        stretch = sigma ** (1 - effect.centring)
        contrasts = linalg.helmert(effect.size) @ block * stretch
        total += stats.norm.logpdf(contrasts, 0, sigma).sum() + (effect.size - 1) * np.log(stretch)
        total += stats.norm.logpdf(block.mean() * np.sqrt(effect.size))
        levels[effect.level] += (stretch * (block - block.mean()))[effect.cell_index]
        prior[effect.level] += [-(sigma**2) / 2, sigma**2 / effect.size]
        start += effect.size
    total += stats.norm.logpdf(x[:2], prior[:, 0], np.sqrt(prior[:, 1])).sum()
    (alpha, beta), s = map(np.exp, levels), data.density
    per_hectare = (
        s
        * alpha
        * {
            "none": 1,
            "ricker": np.exp(-s / beta),
            "beverton_holt": 1 / (1 + (alpha - 1) * s / beta),
        }[curve]
    )
    r = data.area * per_hectare[data.cell]
    if data.are_totals:
        terms = stats.norm.logpdf(np.log(data.count), np.log(r), bounded["sigma_observation"])
    else:
        omega, theta, rho = (bounded[name] for name in ("omega", "theta", "zero_inflation"))
        chance = stats.nbinom.pmf(data.count, r / (omega - 1 + theta * r), 1 / (omega + theta * r))
        terms = np.log(rho * (data.count == 0) + (1 - rho) * chance)
    return total + terms.sum(), terms


@pytest.mark.parametrize("counts", ["surveys", "totals"])
@pytest.mark.parametrize("configuration", CONFIGURATIONS, ids=lambda c: c.label)
def test_the_log_density_against_scipy_and_finite_differences(configuration, counts):
    data = (
        surveys()
        if counts == "surveys"
        else surveys()
        .drop(columns="area_ha")
        .drop_duplicates(["stock", "year"])
        .eval("count = 100 * count")
    )
    model = Posterior(prepare_counts(data, Options(), Result()), configuration, Options().priors)
    random = np.random.default_rng(2)
    x, other = model.start(random), model.start(random)
    (plain, terms), (log_density_value, gradient) = (
        plain_log_density(model, x),
        model.log_density(x),
    )
    np.testing.assert_allclose(model.pointwise(x), terms, rtol=1e-8)
    assert log_density_value - model.log_density(other)[0] == pytest.approx(
        plain - plain_log_density(model, other)[0], abs=1e-6
    )
    slopes = [
        (model.log_density(x + h)[0] - model.log_density(x - h)[0]) / 2e-5
        for h in 1e-5 * np.eye(len(x))
    ]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-5, atol=1e-5)


@given(st.lists(st.floats(1e-300, 1e300), min_size=1))
def test_the_vector_log(values):
    np.testing.assert_allclose(
        kernel.vectorised_log(np.array(values)), np.log(values), rtol=1e-14, atol=1e-14
    )


def test_alpha_below_one_cannot_divide_by_zero():
    model = Posterior(
        prepare_counts(surveys(), Options(), Result()), CONFIGURATIONS[4], Options().priors
    )
    log_density_value, gradient = model.log_density(np.pad([-3.0, 0.0], (0, model.size - 2)))
    assert np.isfinite([log_density_value, *gradient]).all()


def parr(shared):
    case = shared / "cases/parr"
    spawners = (
        pd.read_csv(case / "inbox/escapement/spawners.csv")
        .eval("year = year + 1")
        .rename(columns={"escapement": "spawners"})
    )
    return (
        pd.read_csv(case / "inbox/juvenile_surveys/snorkel.csv")
        .merge(pd.read_csv(case / "inbox/stocks/stocks.csv"))
        .merge(spawners)
    )


def test_the_generating_model_agrees_with_jags(shared):
    case, data = shared / "cases/parr", parr(shared)
    result = fit(
        data, options=Options(curves="beverton_holt", density_dependence="stock", interaction=True)
    )
    for jags in pd.read_csv(case / "expected/jags_posterior.csv").itertuples():
        tolerance = 0.5 if "beta" in jags.term else 0.3
        assert estimate(result, jags.term)["estimate"] == pytest.approx(
            jags.median, abs=tolerance * jags.sd
        )
    diagnostics = result["diagnostics"].groupby("statistic")["value"]
    assert diagnostics.max()["r_hat"] <= 1.01
    assert diagnostics.min()[["ess_bulk", "ess_tail"]].min() >= 400
    assert diagnostics.max()["divergences"] < 0.005 * diagnostics.max()["draws"]
    assert diagnostics.min()["predictive_p"] > 0.025


def test_real_trap_totals_fit_as_lognormal(shared):
    data = pd.read_csv(shared / "data/juveniles/spawner_recruit_data.csv")
    data = data.rename(
        columns={
            "Population": "stock",
            "BroodYear": "year",
            "Parr": "count",
            "Spawners": "spawners",
        }
    )
    result = fit(data, options=Options(curves="beverton_holt", density_dependence="stock"))
    assert result["candidates"]["converged"].tolist() == [True]
    assert any("cannot be told from observation error" in warning for warning in result.warnings)
    assert 0 < estimate(result, "synchrony")["estimate"] < 0.5


def test_totals_near_capacity_do_not_overstate_synchrony():
    random = np.random.default_rng(1)
    shared, unshared = random.normal(0, 0.35, 20), random.normal(0, 0.5, (10, 20))
    alpha, spawners = (
        500 * np.exp(shared + unshared),
        random.lognormal(np.log(200), 0.8, unshared.shape),
    )
    data = pd.DataFrame(
        {
            "stock": np.repeat(list("ABCDEFGHIJ"), 20),
            "year": np.tile(range(20), 10),
            "spawners": spawners.ravel(),
            "count": (spawners * alpha / (1 + (alpha - 1) * spawners / 1e5)).ravel(),
        }
    )
    options = Options(
        curves="beverton_holt", density_dependence="constant", chains=2, draws=400, max_draws=400
    )
    result = fit(data, options=options)
    for term, truth in {
        "sigma_alpha_residual": unshared.std(),
        "synchrony": shared.var() / (shared.var() + unshared.var()),
        "mean_pairwise_correlation": np.corrcoef(np.log(alpha))[np.triu_indices(10, 1)].mean(),
    }.items():
        assert estimate(result, term)["lower"] < truth < estimate(result, term)["upper"], term
    assert estimate(result, "sigma_observation")["upper"] < 0.7 * unshared.std()


def test_damping_is_the_slope_of_the_log_count_along_ln_alpha():
    model = Posterior(
        prepare_counts(surveys(), Options(), Result()), CONFIGURATIONS[6], Options().priors
    )
    x, step = model.start(np.random.default_rng(1))[None], 1e-6 * np.eye(1, model.size)
    slopes = np.log(model.expected_in_cells(x + step) / model.expected_in_cells(x - step)) / 2e-6
    assert model.damping(x)[0] == pytest.approx(np.sqrt(np.mean(slopes**2)), rel=1e-6)
    assert model.damping(x)[0] < 0.9


SHORT = Options(
    density_dependence="none", interaction=True, chains=2, tune=50, draws=30, max_draws=60
)


def test_a_seed_gives_its_draws_and_a_short_run_is_marked_everywhere():
    result = fit(surveys(), options=SHORT)
    assert result.tables["draws"] == fit(surveys(), options=SHORT).tables["draws"]
    assert (
        result.tables["draws"]
        != fit(surveys(), options=SHORT.model_copy(update={"seed": 2})).tables["draws"]
    )
    assert not any(result[table]["converged"].any() for table in result.tables)
    assert any("do not rely on the selected one" in warning for warning in result.warnings)
    assert estimate(result, "portfolio_effect_68")["flag"] == "not converged"


def test_without_the_interaction_full_synchrony_is_called_an_assumption():
    result = fit(surveys(), options=SHORT.model_copy(update={"interaction": [False]}))
    assert "synchrony" not in set(result["estimates"]["term"])
    assert any("assumes that the stocks move together" in text for text in result.warnings)


def test_stocks_that_hardly_overlap_are_explained():
    data, result = surveys(), Result()
    prepare_counts(data.query("stock != 'C' or year == 2000"), Options(), result)
    assert result.warnings == ["Counted in fewer than 3 years, so hardly known: C."]
    with pytest.raises(Skipped, match="2 stocks and 5 years, 0 in common"):
        fit(data.query("(stock == 'A' and year < 2002) or (stock == 'B' and year >= 2002)"))


def test_awkward_data_is_explained():
    data, result = surveys(), Result()
    data.loc[0, "area_ha"], data.loc[3:5, "spawners"], data.loc[6:8, "spawners"] = 0, 0, None
    data.loc[data["stock"] == "C", "habitat_ha"] = None
    prepare_counts(data, Options(), result)
    for words in (
        "1 surveys of zero",
        "15 surveys of stocks without habitat_ha",
        "3 surveys from years when none",
        "3 surveys with no count of spawners",
    ):
        assert words in "\n".join(result.warnings)
    with pytest.raises(Skipped, match="at least two stocks"):
        fit(data[data["stock"] == "A"])


def test_the_demos_planted_synchrony_is_found(demo):
    row = frame(
        demo,
        "from results.estimates where analysis = 'simulated_parr' and selected and term = 'synchrony'",
    ).iloc[0]
    assert row["converged"]
    assert row["lower"] < 0.6**2 / (0.6**2 + 0.5**2) < row["upper"]


def test_stocks_with_only_totals_are_named_when_surveys_are_fitted():
    data, result = surveys(), Result()
    totals = data.query("stock != 'C'").replace({"stock": {"B": "Trap"}}).assign(is_survey=False)
    kept = prepare_counts(pd.concat([data.assign(is_survey=True), totals]), Options(), result)
    assert kept.stocks["stock"].tolist() == list("ABC")
    assert "no surveys: Trap." in result.warnings[0]
