"""What the life-stage model claims, and the figures around its claims."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from models_py.life_stage import MODEL, Options, fit
from tests.simulations.weirs import census
from tests.support import candidate, estimate, headline, supported, verdicts


@pytest.mark.parametrize(
    ("sds", "source"),
    [((1, 0.1, 0.1), "spawners"), ((0.1, 1, 0.2), "freshwater"), ((0.3, 0.2, 1), "marine")],
)
def test_the_stage_that_moves_adults_most_is_named(sds, source):
    data = census(1, phi=0, n=200, sds=sds)[0]
    result = fit(data)
    variances = {
        "spawners": 0.8**2 * np.var(np.log(data["spawners"]) - data["spawners"] / 18_000),
        "freshwater": (0.8 * sds[1]) ** 2,
        "marine": sds[2] ** 2,
    }
    assert verdicts(result, "variation")["verdict"].item() == source
    for name, variance in variances.items():
        share = estimate(result, f"variance_share_{name}")["estimate"]
        assert share == pytest.approx(variance / sum(variances.values()), abs=0.03)
    assert "move most with" in MODEL.summarise(result["verdicts"].assign(fit_id="a"))


def test_stages_that_matter_alike_are_not_ranked():
    result = fit(census(1, phi=0, sds=(0.1, 0.6, 0.48))[0])
    assert verdicts(result, "variation")["verdict"].item() == "undetermined"
    assert "cannot tell which stage" in headline(result)


def test_a_driver_that_the_rule_on_correlation_would_bar_is_fitted_and_found():
    data, table = census(1, phi=0)
    sea, noise = table["value"][:29].to_numpy(), table["value"][29:58].to_numpy()
    wet = sea + 0.7 * noise
    data["adults"] *= np.exp(2 * (sea - wet))
    table = pd.DataFrame({"brood_year": data["brood_year"], "sea": sea, "wet": wet}).melt(
        "brood_year", var_name="covariate"
    )
    result = fit(data, table, Options(marine_covariates=["sea", "wet"]))
    assert supported(result) == {"sea", "wet"}
    assert candidate(result, "marine ~ sea + wet")["selected"]
    assert any("AIC better than any model that the rule allows" in text for text in result.warnings)
    assert "rises with sea" in headline(result)
    assert "falls with wet" in headline(result)


def test_a_driver_that_aic_chose_from_noise_is_flagged():
    flagged = 0
    for seed in range(4):
        result = fit(
            *census(seed, effect=1.5), Options(marine_covariates=[f"c{i}" for i in range(8)])
        )
        flags = result["estimates"].query("term == 'r_delta'").set_index("candidate")["flag"]
        drivers = flags.index.str.split().str[-1]
        assert (flags.isna() == drivers.isin(["spawners", *supported(result)])).all()
        flagged += flags.count()
    assert flagged


def test_a_rising_harvest_is_not_taken_for_falling_survival():
    data = census(2, phi=0, sds=(0.5, 0.3, 0.15))[0]
    fished = data.assign(adults=data["adults"] * np.linspace(0.9, 0.2, 29))
    options = Options(marine_covariates="year")
    unknown = fit(fished, options=options)
    assert "falls over the years" in headline(unknown)
    assert "fishing counts as death at sea" in headline(unknown)
    for known in (data["adults"], data["adults"].where(data.index >= 12)):
        result = fit(fished.assign(adults_before_harvest=known), options=options)
        assert supported(result) == set()
        assert "fishing" not in headline(result)
        assert candidate(result, "marine")["n_observations"] == known.count()


def test_the_spawners_effect_on_recruitment_by_hand():
    data = census(3, sds=(0.9, 0.05, 0.05))[0]
    result, spawners = fit(data), data["spawners"]
    beta, alpha = np.polyfit(spawners, np.log(data["juveniles"] / spawners), 1)
    slope, intercept = np.polyfit(np.log(data["juveniles"]), np.log(data["adults"]), 1)
    grid = np.linspace(spawners.min(), spawners.max(), 2000)
    adults = np.exp(intercept) * (grid * np.exp(alpha + beta * grid)) ** slope
    ours = [
        estimate(result, term)["estimate"]
        for term in ("r_min", "r_max", "r_delta", "driver_at_max")
    ]
    assert ours == pytest.approx(
        [adults.min(), adults.max(), np.ptp(adults), grid[adults.argmax()]], rel=0.01
    )
    assert estimate(result, "capacity")["estimate"] == pytest.approx(-1 / beta)
    curve = result["curves"].query("candidate == 'freshwater'").dropna(subset="estimate")
    np.testing.assert_allclose(curve["estimate"], curve["x"] * np.exp(alpha + beta * curve["x"]))


def test_each_line_the_autocorrelation_and_yearly_survival_by_hand():
    data = census(4, phi=0.7)[0].assign(species="pink")
    result, logs = fit(data), np.log(data[["juveniles", "adults"]])
    for line, parity in (("odd", 1), ("even", 0)):
        in_line = logs[data["brood_year"] % 2 == parity]
        slope = estimate(result, "slope", candidate=f"marine {line}", brood_line=line)
        assert slope["estimate"] == pytest.approx(
            np.polyfit(in_line["juveniles"], in_line["adults"], 1)[0]
        )
    residuals = sm.OLS(logs["adults"], sm.add_constant(logs["juveniles"])).fit().resid
    ours = [
        estimate(result, f"autocorrelation_{lag}", candidate="marine")["estimate"]
        for lag in range(1, 6)
    ]
    assert ours == pytest.approx(sm.tsa.acf(residuals, nlags=5)[1:].tolist())
    survival = data["adults"] / data["juveniles"]
    np.testing.assert_allclose(
        result["series"].query("quantity == 'marine_survival'")["observed"], survival
    )
    assert estimate(result, "r_squared_marine")["estimate"] == pytest.approx(
        np.log(survival).corr(logs["adults"]) ** 2
    )


def test_relative_likelihoods_and_weights_follow_from_aic():
    result = fit(*census(5, effect=0.3), Options(marine_covariates=["c0", "c1"], correlation_p=0))
    rows = result["candidates"].query("comparison == 'marine covariates'")
    relative = np.exp((rows["aic"].min() - rows["aic"]) / 2)
    ours = [
        estimate(result, "relative_likelihood", candidate=label)["estimate"]
        for label in rows["candidate"]
    ]
    assert ours == pytest.approx(relative.tolist())
    assert rows["weight"].tolist() == pytest.approx((relative / relative.sum()).tolist())
    k = rows["n_parameters"]
    assert rows["aicc"].tolist() == pytest.approx(
        (rows["aic"] + 2 * k * (k + 1) / (28 - k)).tolist()
    )


def test_the_creeks_share_passes_through_the_marine_slope():
    random, data = np.random.default_rng(1), census(1, phi=0, n=300, sds=(0.05, 1, 0.1))[0]
    data["adults"] = data["juveniles"] ** 0.3 * random.lognormal(0, 0.3, 300)
    assert estimate(fit(data), "variance_share_freshwater")["estimate"] == pytest.approx(
        0.5, abs=0.06
    )


def test_a_creek_that_caps_its_juveniles_leaves_the_variation_to_the_sea():
    random, data = np.random.default_rng(1), census(1, phi=0, sds=(1.2, 0.1, 0.1))[0]
    data["juveniles"] = (
        1e5 * data["spawners"] / (300 + data["spawners"]) * random.lognormal(0, 0.15, 29)
    )
    data["adults"] = 0.1 * data["juveniles"] * random.lognormal(0, 0.5, 29)
    assert estimate(fit(data), "variance_share_marine")["estimate"] > 0.75


def test_the_capacitys_interval_and_a_covariates_figures_against_statsmodels():
    data, table = census(6, effect=2, sds=(0.8, 0.1, 0.3))
    result, x = fit(data, table, Options(marine_covariates="c0")), table["value"][:29].to_numpy()
    creek = sm.OLS(
        np.log(data["juveniles"] / data["spawners"]), sm.add_constant(-data["spawners"])
    ).fit()
    capacity = estimate(result, "capacity")
    assert capacity[["upper", "lower"]].tolist() == pytest.approx(
        (1 / creek.conf_int().iloc[1]).tolist()
    )
    logs = np.log(data[["juveniles", "adults"]])
    joint = sm.OLS(logs["adults"], np.column_stack([np.ones(29), logs["juveniles"], x])).fit()
    total = estimate(result, "r_squared_with_abundance", candidate="marine ~ c0")
    assert total["estimate"] == pytest.approx(joint.rsquared)
    residuals = sm.OLS(logs["adults"], sm.add_constant(logs["juveniles"])).fit().resid
    curve = result["curves"].query("candidate == 'marine ~ c0'")
    np.testing.assert_allclose(curve["observed"].dropna(), residuals)
    line = curve.dropna(subset="estimate")
    peer = sm.OLS(residuals, sm.add_constant(x)).fit().get_prediction(sm.add_constant(line["x"]))
    np.testing.assert_allclose(line[["lower", "upper"]], peer.conf_int())
