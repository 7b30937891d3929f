"""Reports what follows from the best configuration: headline, derived terms, curves and a check."""

import numpy as np

from models_py.interface import Array
from models_py.juvenile_survival.headline import compose_headline
from models_py.juvenile_survival.portfolio import portfolio_terms
from models_py.juvenile_survival.posterior import Grouping, Posterior, expected_juveniles
from models_py.juvenile_survival.sampling import ChainSummary
from models_py.juvenile_survival.sharing import residuals_about_stock_curves, sharing_p_value
from models_py.result import Result, Rows
from models_py.statistics import summarise_draws
from models_py.statistics.sampling import report_draws

CURVE_POINTS = 25


def report_term(
    rows: Rows, term: str, draws: Array, chains: int, kept: int, flag: str | None = None
) -> None:
    """Add a term's median with its 95% and 68% intervals, and up to `kept` draws per chain.

    The 68% interval is added as `<term>_68`. `draws` holds the `chains` one after another.
    """
    rows.estimate(term, std_error=draws.std(), flag=flag, **summarise_draws(draws.ravel()))
    rows.estimate(f"{term}_68", flag=flag, **summarise_draws(draws.ravel(), 0.68))
    report_draws(rows, term, draws, chains, kept)


def _draw_levels(
    model: Posterior, positions: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """Return ln alpha and ln beta, each as draw by stock by year.

    A stock and year without data gets its interaction effect from the prior.
    """
    data, effects = model.data, model.deviations(positions)
    shape = len(positions), len(data.stocks), len(data.years)
    levels = [np.zeros(shape) + positions[:, level, None, None] for level in range(2)]
    for effect in model.effects:
        values = effects[effect.name]
        if effect.grouping == Grouping.INTERACTION:
            sigma = model.bounded(positions)[f"sigma_{effect.name}"]
            filled = random.standard_normal(shape) * sigma[:, None, None]
            filled[:, data.cell_stock, data.cell_year] = values
            levels[effect.level] += filled
        else:
            levels[effect.level] += (
                values[:, None, :] if effect.grouping == Grouping.YEAR else values[:, :, None]
            )
    return levels[0], levels[1]


def report_best(summary: ChainSummary) -> Result:
    """Return a result with the selected configuration's derived terms, curves, checks and headline."""
    job, result = summary.job, Result()
    model, random, data = job.posterior(), job.random(), job.data
    rows = result.about(
        candidate=job.configuration.label, selected=True, converged=summary.converged
    )
    ln_alpha, ln_beta = _draw_levels(model, summary.positions, random)
    expected = data.area * model.expected_in_cells(summary.positions)[:, data.cell]
    noise = model.bounded(summary.positions)
    flag = None if summary.converged else "not converged"
    if not (data.are_totals or job.configuration.interaction):
        flag = flag or "assumed, not estimated"
        result.warn(
            "The selected configuration has no interaction, so it assumes that the stocks move "
            "together. Its pairwise correlation and portfolio effect are not findings."
        )
    survival = _log_survival(
        model, summary.positions, ln_alpha=ln_alpha, ln_beta=ln_beta, random=random
    )
    terms = {
        "mean_pairwise_correlation": _mean_pairwise_correlation(survival),
        **portfolio_terms(model, summary.positions, random),
    }
    for term, draws in terms.items():
        report_term(
            rows, term, draws, chains=job.options.chains, kept=job.options.kept_draws, flag=flag
        )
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
    _report_curves(rows, model, ln_alpha=ln_alpha, ln_beta=ln_beta, brood_years=brood_years)
    _report_predictive_check(rows, model, expected=expected, noise=noise, random=random)
    return result


def _log_survival(
    model: Posterior, positions: Array, ln_alpha: Array, ln_beta: Array, random: np.random.Generator
) -> Array:
    """Return log survival, up to a constant, as draw by stock by year.

    These are the series whose correlation among stocks is reported.
    """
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
    """Return each draw's mean correlation between pairs of stocks, given draw by stock by year."""
    n = series.shape[1]
    z = series - series.mean(axis=2, keepdims=True)
    z /= np.maximum(np.linalg.norm(z, axis=2, keepdims=True), 1e-300)
    return ((z.sum(axis=1) ** 2).sum(axis=1) - (z**2).sum(axis=(1, 2))) / (n * (n - 1))


def _report_curves(
    rows: Rows, model: Posterior, ln_alpha: Array, ln_beta: Array, brood_years: Array
) -> None:
    """Add curves of juveniles against spawners, and the observed points.

    There is a curve for each stock in its median year, for the median stock in each year, and for
    each stock in each of its years.
    """
    data, curve = model.data, model.configuration.curve
    unit = "_per_ha" * data.per_hectare
    rows = rows.about(quantity=f"juveniles{unit}", x_name=f"spawners{unit}")
    steps = np.linspace(0, 1, CURVE_POINTS) ** 2

    def add_curve(
        rows: Rows, max_spawners: float, curve_ln_alpha: Array, curve_ln_beta: Array
    ) -> None:
        """Add a curve from zero to `max_spawners`, for these draws of its parameters."""
        rows.add(
            "curves",
            x=max_spawners * steps,
            **summarise_draws(
                expected_juveniles(
                    curve, max_spawners * steps, curve_ln_alpha[:, None], curve_ln_beta[:, None]
                )
            ),
        )

    for i, (stock, species) in enumerate(data.stocks.to_numpy()):
        stock_rows, cells = (
            rows.about(stock=stock, species=species),
            np.flatnonzero(data.cell_stock == i),
        )
        add_curve(
            stock_rows,
            data.density[cells].max(),
            ln_alpha[:, i].mean(axis=1),
            ln_beta[:, i].mean(axis=1),
        )
        for cell in cells:
            year = data.cell_year[cell]
            medians = np.median(ln_alpha[:, i, year]), np.median(ln_beta[:, i, year])
            x = data.density[cells].max() * steps[::2]
            stock_rows.add(
                "curves",
                x=x,
                year=brood_years[year],
                estimate=expected_juveniles(curve, x, *medians),
            )
        observed = (np.bincount(data.cell, data.count) / np.bincount(data.cell, data.area))[cells]
        stock_rows.add(
            "curves",
            x=data.density[cells],
            year=brood_years[data.cell_year[cells]],
            observed=observed,
        )
    for t, year in enumerate(brood_years):
        add_curve(
            rows.about(year=year),
            np.quantile(data.density, 0.95),
            ln_alpha[..., t].mean(axis=1),
            ln_beta[..., t].mean(axis=1),
        )


def _report_predictive_check(
    rows: Rows,
    model: Posterior,
    expected: Array,
    noise: dict[str, Array],
    random: np.random.Generator,
) -> None:
    """Add a posterior predictive check of the counts, and warn if it fails.

    It checks the spread of the log counts and, for surveys, the share of zeros. `expected` is draw
    by count, and `noise` has the draws of the noise parameters by name.
    """
    observed = model.data.count
    if model.data.are_totals:
        replicates = expected * np.exp(
            noise["sigma_observation"][:, None] * random.standard_normal(expected.shape)
        )
    else:
        excess = noise["omega"][:, None] - 1 + noise["theta"][:, None] * expected
        replicates = random.poisson(np.minimum(random.gamma(expected / excess, excess), 1e15))
        replicates = replicates * (
            random.random(replicates.shape) > noise["zero_inflation"][:, None]
        )
    measures = {
        "spread_of_log_counts": (np.log1p(observed).std(), np.log1p(replicates).std(axis=1))
    }
    if not model.data.are_totals:
        measures["share_of_zeros"] = ((observed == 0).mean(), (replicates == 0).mean(axis=1))
    for name, (seen, drawn) in measures.items():
        p_value = (drawn > seen).mean() + (drawn == seen).mean() / 2
        rows.diagnostic(
            ["observed", "predicted", "predictive_p"], [seen, np.median(drawn), p_value], name
        )
        if not 0.025 <= p_value <= 0.975:
            rows.result.warn(
                f"The best configuration does not reproduce the {name.replace('_', ' ')}."
            )
