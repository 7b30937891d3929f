"""What follows from the best configuration: its headline, derived terms, curves and a check."""

import numpy as np

from models_py.interface import Array
from models_py.juvenile_survival.headline import compose_headline
from models_py.juvenile_survival.portfolio import portfolio_terms
from models_py.juvenile_survival.posterior import Posterior, expected_juveniles
from models_py.juvenile_survival.sampling import Summary, thinned
from models_py.juvenile_survival.sharing import residuals_about_stock_curves, sharing_p_value
from models_py.result import Result, Rows
from models_py.statistics import summarise_draws

CURVE_POINTS = 25


def report_term(
    rows: Rows, term: str, draws: Array, chains: int, kept: int, flag: str | None = None
) -> None:
    """Its median with 95% and 68% intervals, and its thinned draws."""
    rows.estimate(term, std_error=draws.std(), flag=flag, **summarise_draws(draws.ravel()))
    rows.estimate(f"{term}_68", flag=flag, **summarise_draws(draws.ravel(), 0.68))
    for chain, own in enumerate(draws.reshape(chains, -1), 1):
        values = own[thinned(len(own), kept)]
        rows.add("draws", term=term, chain=chain, draw=range(1, len(values) + 1), value=values)


def _levels(model: Posterior, positions: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """ln alpha and ln beta, draw by stock by year. A cell without data gets an interaction from the prior."""
    data, effects = model.data, model.deviations(positions)
    shape = len(positions), len(data.stocks), len(data.years)
    levels = [np.zeros(shape) + positions[:, level, None, None] for level in range(2)]
    for effect in model.effects:
        values = effects[effect.name]
        if effect.name.endswith("interaction"):
            sigma = model.bounded(positions)[f"sigma_{effect.name}"]
            filled = random.standard_normal(shape) * sigma[:, None, None]
            filled[:, data.cell_stock, data.cell_year] = values
            levels[effect.level] += filled
        else:
            levels[effect.level] += (
                values[:, None, :] if effect.name.endswith("year") else values[:, :, None]
            )
    return levels[0], levels[1]


def describe_best(summary: Summary) -> Result:
    job, result = summary.job, Result()
    model, random, data = job.posterior(), job.random(), job.data
    rows = result.about(
        candidate=job.configuration.label, selected=True, converged=summary.converged
    )
    ln_alpha, ln_beta = _levels(model, summary.positions, random)
    expected = data.area * model.in_cells(summary.positions)[:, data.cell]
    noise = model.bounded(summary.positions)
    flag = None if summary.converged else "not converged"
    if not (data.are_totals or job.configuration.interaction):
        flag = flag or "assumed, not estimated"
        result.warn(
            "The selected configuration has no interaction, so it assumes that the stocks move "
            "together. Its pairwise correlation and portfolio effect are not findings."
        )
    survival = _log_survival(model, summary.positions, ln_alpha, ln_beta, random)
    terms = {
        "mean_pairwise_correlation": _mean_pairwise_correlation(survival),
        **portfolio_terms(model, summary.positions, random),
    }
    for term, draws in terms.items():
        report_term(rows, term, draws, job.options.chains, job.options.kept_draws, flag)
    residuals = residuals_about_stock_curves(model, ln_alpha, ln_beta)
    p_value = sharing_p_value(residuals, data.cell_stock, data.cell_year, random)
    rows.diagnostic("sharing_p_value", p_value)
    rows.finding(compose_headline(summary, terms["portfolio_effect"], p_value))
    brood_years = data.years - job.options.juvenile_lag
    effects = model.deviations(summary.positions)
    rows.add(
        "series", quantity="year_effect", year=brood_years, **summarise_draws(effects["alpha_year"])
    )
    by_stock = rows.about(stock=data.stocks["stock"], species=data.stocks["species"])
    by_stock.estimate("stock_effect", **summarise_draws(effects["alpha_stock"]))
    _report_curves(rows, model, ln_alpha, ln_beta, brood_years)
    _check(rows, model, expected, noise, random)
    return result


def _log_survival(
    model: Posterior, positions: Array, ln_alpha: Array, ln_beta: Array, random: np.random.Generator
) -> Array:
    """The series that are correlated among stocks, draw by stock by year, up to a constant."""
    data, curve = model.data, model.configuration.curve
    if model.configuration.density_dependence == "year":
        # Years are shared through beta too, which shows only in the juveniles themselves.
        juveniles = expected_juveniles(curve, data.mean_density[:, None], ln_alpha, ln_beta)
        survival = np.log(np.maximum(juveniles, 1e-300))
    elif data.are_totals:
        # The residuals are of log counts, so the year effects are brought to that scale too.
        survival = model.damping(positions)[:, None, None] * ln_alpha
    else:
        survival = ln_alpha
    if not data.are_totals:
        return survival
    # A total's residual is its stock's own yearly effect, with the error of counting.
    sigma = model.bounded(positions)["sigma_observation"]
    residuals = random.standard_normal(ln_alpha.shape) * sigma[:, None, None]
    residuals[:, data.cell_stock[data.cell], data.cell_year[data.cell]] = model.log_residuals(
        positions
    )
    return survival + residuals


def _mean_pairwise_correlation(series: Array) -> Array:
    """For each draw of an array that is draw by stock by year."""
    n = series.shape[1]
    z = series - series.mean(axis=2, keepdims=True)
    z /= np.maximum(np.linalg.norm(z, axis=2, keepdims=True), 1e-300)
    return ((z.sum(axis=1) ** 2).sum(axis=1) - (z**2).sum(axis=(1, 2))) / (n * (n - 1))


def _report_curves(
    rows: Rows, model: Posterior, ln_alpha: Array, ln_beta: Array, brood_years: Array
) -> None:
    """Each stock in its median year, each year for the median stock, and each stock in each of its years."""
    data, curve = model.data, model.configuration.curve
    unit = "_per_ha" * data.per_hectare
    rows = rows.about(quantity=f"juveniles{unit}", x_name=f"spawners{unit}")
    steps = np.linspace(0, 1, CURVE_POINTS) ** 2

    def add(rows: Rows, most: float, a: Array, b: Array) -> None:
        rows.add(
            "curves",
            x=most * steps,
            **summarise_draws(expected_juveniles(curve, most * steps, a[:, None], b[:, None])),
        )

    for i, (stock, species) in enumerate(data.stocks.to_numpy()):
        own, cells = rows.about(stock=stock, species=species), np.flatnonzero(data.cell_stock == i)
        add(own, data.density[cells].max(), ln_alpha[:, i].mean(axis=1), ln_beta[:, i].mean(axis=1))
        for cell in cells:
            year = data.cell_year[cell]
            medians = np.median(ln_alpha[:, i, year]), np.median(ln_beta[:, i, year])
            x = data.density[cells].max() * steps[::2]
            own.add(
                "curves",
                x=x,
                year=brood_years[year],
                estimate=expected_juveniles(curve, x, *medians),
            )
        observed = (np.bincount(data.cell, data.count) / np.bincount(data.cell, data.area))[cells]
        own.add(
            "curves",
            x=data.density[cells],
            year=brood_years[data.cell_year[cells]],
            observed=observed,
        )
    for t, year in enumerate(brood_years):
        add(
            rows.about(year=year),
            np.quantile(data.density, 0.95),
            ln_alpha[..., t].mean(axis=1),
            ln_beta[..., t].mean(axis=1),
        )


def _check(
    rows: Rows,
    model: Posterior,
    expected: Array,
    noise: dict[str, Array],
    random: np.random.Generator,
) -> None:
    """Would the model give as many zeros, and as much spread, as were seen?"""
    observed = model.data.count
    if model.data.are_totals:
        copies = expected * np.exp(
            noise["sigma_observation"][:, None] * random.standard_normal(expected.shape)
        )
    else:
        excess = noise["omega"][:, None] - 1 + noise["theta"][:, None] * expected
        copies = random.poisson(np.minimum(random.gamma(expected / excess, excess), 1e15))
        copies = copies * (random.random(copies.shape) > noise["zero_inflation"][:, None])
    measures = {"spread_of_log_counts": (np.log1p(observed).std(), np.log1p(copies).std(axis=1))}
    if not model.data.are_totals:
        measures["share_of_zeros"] = ((observed == 0).mean(), (copies == 0).mean(axis=1))
    for name, (seen, drawn) in measures.items():
        p_value = (drawn > seen).mean() + (drawn == seen).mean() / 2
        rows.diagnostic(
            ["observed", "predicted", "predictive_p"], [seen, np.median(drawn), p_value], name
        )
        if not 0.025 <= p_value <= 0.975:
            rows.result.warn(
                f"The best configuration does not reproduce the {name.replace('_', ' ')}."
            )
