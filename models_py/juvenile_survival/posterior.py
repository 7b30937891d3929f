"""One configuration's posterior, and the conversion from the sampler's coordinates to its terms.

The data see only an intercept plus its effects' means and bias corrections, so that sum (a level)
is what is sampled, with each effect as deviations from its own mean. This is an exact change of
variables that removes the funnel between ln_beta and its sigma. The intercept is drawn afterwards,
from its normal distribution given the level.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.juvenile_survival import kernel
from models_py.juvenile_survival.observations import JuvenileCounts
from models_py.juvenile_survival.options import Priors

_CURVES = {"none": kernel.NO_CURVE, "ricker": kernel.RICKER, "beverton_holt": kernel.BEVERTON_HOLT}


class Configuration(NamedTuple):
    """One candidate: its curve, how beta varies, and whether it has a stock-by-year interaction."""

    curve: str
    density_dependence: str
    interaction: bool

    @property
    def label(self) -> str:
        varying = {"none": "no density dependence", "constant": f"{self.curve}, constant beta"}
        base = varying.get(
            self.density_dependence, f"{self.curve}, beta by {self.density_dependence}"
        )
        return base + ", interaction" * self.interaction


class Grouping(StrEnum):
    """What a random effect varies by."""

    YEAR = "year"
    STOCK = "stock"
    INTERACTION = "interaction"
    """The effect has one value per stock and year."""


@dataclass(frozen=True)
class RandomEffect:
    """A random effect on ln alpha or on ln beta."""

    level: int
    """0 for an effect on ln alpha, and 1 for one on ln beta."""
    grouping: Grouping
    cell_index: Array
    """Which of the effect's values each cell takes."""
    centring: float
    """The parameterisation, from 0 (non-centred) to 1 (centred)."""

    @property
    def name(self) -> str:
        return f"{('alpha', 'beta')[self.level]}_{self.grouping}"

    @property
    def size(self) -> int:
        return int(self.cell_index.max()) + 1


def _build_effects(data: JuvenileCounts, configuration: Configuration) -> list[RandomEffect]:
    """Return the configuration's random effects.

    Each is centred as far as its data outweigh its prior, taking its sigma to be about 0.5.
    """
    per_cell = np.bincount(data.cell) * (3 if data.are_totals else 0.25)
    shared = 1 / (1 / per_cell + 0.25 * configuration.interaction)
    indices = {
        Grouping.YEAR: data.cell_year,
        Grouping.STOCK: data.cell_stock,
        Grouping.INTERACTION: np.arange(len(per_cell)),
    }

    def build(level: int, grouping: Grouping, information: Array) -> RandomEffect:
        weight = 0.25 * float(np.median(np.bincount(indices[grouping], information)))
        return RandomEffect(
            level, grouping, cell_index=indices[grouping], centring=weight / (1 + weight)
        )

    effects = [build(0, Grouping.YEAR, shared), build(0, Grouping.STOCK, shared)]
    if configuration.interaction:
        effects.append(build(0, Grouping.INTERACTION, per_cell))
    if configuration.density_dependence in indices:
        effects.append(build(1, Grouping(configuration.density_dependence), 0 * shared))
    return effects


def expected_juveniles(curve: str, spawners: Array, ln_alpha: Array, ln_beta: Array) -> Array:
    """Return the juveniles that the named curve gives for these spawners and parameters.

    The curve is "ricker", "beverton_holt" or "none". The last is a straight line, as is a
    Beverton-Holt with alpha up to 1.
    """
    alpha, crowding = np.exp(ln_alpha), spawners * np.exp(-ln_beta)
    if curve == "beverton_holt":
        return spawners * alpha / (1 + np.maximum(alpha - 1, 0) * crowding)
    return spawners * alpha * (np.exp(-crowding) if curve == "ricker" else 1)


def log_slopes(curve: str, spawners: Array, ln_alpha: Array, ln_beta: Array) -> tuple[Array, Array]:
    """Return the derivatives of log `expected_juveniles` with respect to ln alpha and ln beta."""
    alpha, crowding = np.exp(ln_alpha), spawners * np.exp(-ln_beta)
    if curve == "beverton_holt":
        share = 1 / (1 + np.maximum(alpha - 1, 0) * crowding)
        return (1 - crowding * (alpha > 1)) * share, 1 - share
    return np.ones_like(crowding), crowding * (curve == "ricker")


def level_priors(data: JuvenileCounts, curve: str, priors: Priors) -> Array:
    """Return the prior mean and sd of ln alpha and of ln beta, as two rows.

    Those given in `priors` override the defaults. Where spawners are not per hectare, the defaults'
    units do not apply, so the data set the default means.
    """
    alpha, beta = 7.0, 3.0 if curve == "ricker" else 8.0
    if not data.per_hectare:
        spawners = data.density[data.cell]
        alpha = float(np.median(np.log(data.count / spawners)))
        beta = float(np.log(np.quantile(spawners if curve == "ricker" else data.count, 0.9)))
    curve_prior = priors.ln_beta_ricker if curve == "ricker" else priors.ln_beta_beverton_holt
    return np.array(
        [priors.ln_alpha or (alpha, 3), curve_prior or priors.ln_beta or (beta, 3)], dtype=float
    )


class Posterior:
    """The posterior of one configuration. A position is a point in the sampler's coordinates."""

    def __init__(self, data: JuvenileCounts, configuration: Configuration, priors: Priors) -> None:
        self.data, self.configuration = data, configuration
        self.effects = _build_effects(data, configuration)
        noise = {name: getattr(priors, name) for name in ("omega", "theta", "zero_inflation")}
        self.bounds = {f"sigma_{effect.name}": priors.sigma for effect in self.effects}
        self.bounds |= {"sigma_observation": priors.sigma} if data.are_totals else noise
        self.density = kernel.Density(
            curve=_CURVES[configuration.curve],
            are_totals=data.are_totals,
            spawners=np.array(data.density),
            cell=np.array(data.cell, np.uint32),
            area=np.array(data.area),
            counts=np.array(data.count),
            n_positive=int((data.count > 0).sum()),
            level_priors=level_priors(data, configuration.curve, priors),
            bounds=np.array(list(self.bounds.values()), dtype=float),
            effect_level=np.array([effect.level for effect in self.effects], np.uint32),
            effect_size=np.array([effect.size for effect in self.effects]),
            effect_of_cell=np.array([effect.cell_index for effect in self.effects]),
            centring=np.array([effect.centring for effect in self.effects]),
        )
        self.size = 2 + len(self.bounds) + sum(effect.size for effect in self.effects)
        self.log_factorials = special.gammaln(data.count + 1) * (not data.are_totals)

    def log_density(self, position: Array) -> tuple[float, Array]:
        """Return the log posterior at one position, up to a constant, and its gradient."""
        return kernel.log_density(position, self.density)[:2]

    def pointwise(self, position: Array) -> Array:
        """Return each count's log-likelihood at one position."""
        return kernel.log_density(np.array(position), self.density)[2] - self.log_factorials

    def start(self, random: np.random.Generator) -> Array:
        """Draw a starting position for a chain.

        Starts are scattered about a rough fit more widely than the posterior, so that R-hat is
        meaningful.
        """
        data = self.data
        juveniles = data.count.sum() / data.area.sum()
        alpha = np.log(data.count.sum() / (data.area * data.density[data.cell]).sum())
        beta = np.log(data.density.max() if self.configuration.curve == "ricker" else 2 * juveniles)
        rough = np.concatenate([[alpha, beta], np.full(len(self.bounds), -2.0)])
        return np.concatenate(
            [
                rough + random.uniform(-1, 1, len(rough)),
                random.normal(0, 0.2, self.size - len(rough)),
            ]
        )

    def bounded(self, positions: Array) -> dict[str, Array]:
        """Return the draws of each bounded parameter (the sigmas and the noise), on its natural scale."""
        shares = special.expit(positions[:, 2 : 2 + len(self.bounds)]).T
        return {
            name: low + (high - low) * s
            for (name, (low, high)), s in zip(self.bounds.items(), shares, strict=True)
        }

    def deviations(self, positions: Array) -> dict[str, Array]:
        """Return each random effect's deviations from its mean, as draw by year, stock or cell."""
        sigmas, start, values = self.bounded(positions), 2 + len(self.bounds), {}
        for effect in self.effects:
            block = positions[:, start : start + effect.size]
            stretch = sigmas[f"sigma_{effect.name}"][:, None] ** (1 - effect.centring)
            values[effect.name] = stretch * (block - block.mean(axis=1, keepdims=True))
            start += effect.size
        return values

    def _cell_levels(self, positions: Array) -> list[Array]:
        """Return ln alpha and ln beta, each as draw by cell."""
        levels, values = [positions[:, :1], positions[:, 1:2]], self.deviations(positions)
        for effect in self.effects:
            levels[effect.level] = levels[effect.level] + values[effect.name][:, effect.cell_index]
        return levels

    def expected_in_cells(self, positions: Array) -> Array:
        """Return the expected juveniles as draw by cell: per hectare, or per stock if spawners are not."""
        curve, levels = self.configuration.curve, self._cell_levels(positions)
        return expected_juveniles(curve, self.data.density, *levels)

    def slopes(self, positions: Array) -> tuple[Array, Array]:
        """Return the log count's derivatives for ln alpha and for ln beta, each as draw by cell."""
        levels = self._cell_levels(positions)
        return log_slopes(self.configuration.curve, self.data.density, *levels)

    def damping(self, positions: Array) -> Array:
        """Return how much of a change in ln alpha reaches the log count, for each draw.

        This is the root mean square over the cells. Near its capacity, a Beverton-Holt curve hardly
        responds to alpha. For any other curve it is 1.
        """
        if self.configuration.curve != "beverton_holt":
            return np.ones(len(positions))
        return np.maximum(np.sqrt((self.slopes(positions)[0] ** 2).mean(axis=1)), 1e-6)

    def year_effect_correlation(self, positions: Array) -> Array:
        """Return the correlation between the years' effects on ln alpha and on ln beta, for each draw.

        The prior takes them as independent, but a year that is good for all juveniles raises both.
        """
        effects = self.deviations(positions)
        alpha, beta = effects["alpha_year"], effects["beta_year"]
        lengths = np.linalg.norm(alpha, axis=1) * np.linalg.norm(beta, axis=1)
        return np.clip((alpha * beta).sum(axis=1) / lengths, -1, 1)

    def shared_variance(self, positions: Array) -> Array:
        """Return the yearly variance that all stocks share, on the scale of ln alpha, for each draw.

        Where beta varies by year, this is the variance of the log count that both year effects
        cause, averaged over the cells, and divided by the squared damping.
        """
        sigmas = self.bounded(positions)
        if "sigma_beta_year" not in sigmas:
            return sigmas["sigma_alpha_year"] ** 2
        along_alpha, along_beta = self.slopes(positions)
        by_alpha = along_alpha * sigmas["sigma_alpha_year"][:, None]
        by_beta = along_beta * sigmas["sigma_beta_year"][:, None]
        correlation = self.year_effect_correlation(positions)[:, None]
        variances = by_alpha**2 + by_beta**2 + 2 * correlation * by_alpha * by_beta
        return variances.mean(axis=1) / self.damping(positions) ** 2

    def log_residuals(self, positions: Array) -> Array:
        """Return the log of each trap total over its expected value, as draw by count."""
        data = self.data
        return np.log(data.count / (data.area * self.expected_in_cells(positions)[:, data.cell]))

    def deviance_at_mean(self, positions: Array) -> float:
        """Return the deviance at the posterior means of the cells' log expectations and of the noise."""
        rates = np.log(
            np.maximum(self.expected_in_cells(positions), 1e-300) / self.data.density
        ).mean(axis=0)
        noise = np.mean(list(self.bounded(positions).values()), axis=1)[len(self.effects) :]
        plain = self.density._replace(curve=kernel.NO_CURVE)
        terms = kernel.likelihood(np.array([rates, rates]), noise, plain)[0]
        return -2 * float((terms - self.log_factorials).sum())

    def terms(self, positions: Array, random: np.random.Generator) -> dict[str, Array]:
        """Return the draws of each reported term, including the intercepts and any synchrony."""
        terms, curve = self.bounded(positions), self.configuration.curve
        for level, name in enumerate(["ln_alpha", "ln_beta"][: 1 + (curve != "none")]):
            effect_variances = [
                (terms[f"sigma_{one.name}"] ** 2, one.size)
                for one in self.effects
                if one.level == level
            ]
            mean, sd = self.density.level_priors[level]
            seen = positions[:, level] + sum(variance / 2 for variance, _ in effect_variances)
            level_variance = sum(variance / size for variance, size in effect_variances)
            data_weight = sd**2 / (sd**2 + level_variance)
            terms[name] = (
                mean
                + data_weight * (seen - mean)
                + np.sqrt(data_weight * level_variance) * random.standard_normal(len(seen))
            )
        if self.data.are_totals:
            # The residuals are of log counts, and the year effects of ln alpha.
            terms["sigma_alpha_residual"] = terms["sigma_observation"] / self.damping(positions)
        unshared = terms.get("sigma_alpha_interaction", terms.get("sigma_alpha_residual"))
        if unshared is not None:
            shared = self.shared_variance(positions)
            terms["synchrony"] = shared / (shared + unshared**2)
        alpha = terms["max_recruits_per_spawner"] = np.exp(terms["ln_alpha"])
        if curve != "none":
            factor = (
                alpha * np.exp(-1) if curve == "ricker" else alpha / np.maximum(alpha - 1, 1e-9)
            )
            terms["max_recruits" + "_per_ha" * self.data.per_hectare] = factor * np.exp(
                terms["ln_beta"]
            )
        return terms
