"""Lays the records out for the kernel, and reads parameters and fish from the sampler's positions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from models_py.interface import Array
from models_py.state_space import kernel
from models_py.state_space.options import Options
from models_py.state_space.record import Record

_FIXED_WEIGHT, _FIXED_SD = 1e4, 0.01
"""A maturity and a concentration that are assumed get priors this narrow."""
_STAGE_SUFFIXES = {1: ("",), 2: ("_fresh", "_sea")}


@dataclass(frozen=True)
class Fish:
    """One stock's true numbers, each as draw by year."""

    natural_spawners: Array
    spawners: Array
    """With those from hatcheries."""
    harvest: Array
    recruits: Array
    """Of the broods from the first year to the last that has any returns."""
    at_sea: Array
    """The fish that the last of those broods have yet to send."""


class Posterior:
    """The posterior of one record, or of several pooled."""

    def __init__(self, records: Sequence[Record], options: Options) -> None:
        self.records, self.options = records, options
        has_juveniles = any(record.counts["juveniles"].notna().any() for record in records)
        self.n_stages = (2 if has_juveniles else 1) if options.pooled else 0
        self.suffixes = _STAGE_SUFFIXES.get(self.n_stages, ())
        used = np.concatenate([_brood_years_with_data(record) for record in records])
        self.effect_years = np.arange(used.min(), used.max() + 1)
        self.size = self._stage_at(self.n_stages) if self.n_stages else kernel.N_ALONE
        most_ages = max(len(record.ages.ages) for record in records)
        stocks, scales, aged = [], [], []
        tables: list[Array] = []
        for record in records:
            n_ages, commonest = len(record.ages.ages), np.argmax(record.ages.maturity)
            sizes = (len(record.years), n_ages, record.youngest, commonest)
            first_row = sum(map(len, tables))
            stocks.append([first_row, *sizes, self.size, self.n_stages, len(self.effect_years)])
            scales.append(np.pad(self._scales(record), (0, most_ages - n_ages)))
            aged.append(np.pad(record.ages.aged, ((0, 0), (0, most_ages - n_ages))))
            self.size += kernel.MATURITY + 3 * (n_ages - 1) + len(record.years) * n_ages
            tables.append(self._tabulate(record))
            self.size += int((tables[-1][:, kernel.HARVEST_AT] >= 0).sum())
        self.stocks, self.scales = np.array(stocks, dtype=np.int64), np.array(scales)
        self.tables = tables
        arrays = self.stocks, self.scales, np.vstack(tables), np.vstack(aged), self._priors()
        self.log_density = partial(kernel.log_density, *map(np.ascontiguousarray, arrays))

    def _stage_at(self, stage: int) -> int:
        """Return the first coordinate of a pooled stage."""
        return kernel.N_POOLED + stage * (kernel.STAGE_EFFECTS + len(self.effect_years))

    def _scales(self, record: Record) -> Array:
        """Return the record's row of the kernel's `scales`."""
        counts, ages = record.counts, record.ages
        runs = (counts["natural"] + counts["harvest"]).fillna(counts["run"])
        runs = runs if runs.notna().any() else counts["recruits"].fillna(counts["natural"])
        weights = np.full(len(ages.ages), self.options.priors.maturity)
        return np.array(
            [
                counts["escapement"].mean(),
                np.log(runs.clip(lower=1)).mean(),
                *(_FIXED_WEIGHT * ages.maturity if ages.is_assumed else weights),
            ]
        )

    def _tabulate(self, record: Record) -> Array:
        """Return the record's rows of the kernel's `years`. Its harvests take the next coordinates."""
        counts, table = record.counts, np.zeros((len(record.years), kernel.EFFECT + 1))
        is_fished = (counts["harvest"] != 0).to_numpy()
        for column, figures, cvs in (
            (kernel.ESCAPEMENT, counts["natural"], counts["cv"]),
            (kernel.HARVEST, counts["harvest"].where(is_fished), counts["harvest_cv"]),
            (kernel.RUN, counts["run"].clip(lower=1), counts["cv"]),
            (kernel.RECRUITS, counts["recruits"].clip(lower=1), counts["cv"]),
            (kernel.JUVENILES, counts["juveniles"].clip(lower=1), counts["juvenile_cv"]),
        ):
            table[:, column] = np.log(figures).fillna(0)
            table[:, column + 1] = figures.notna() / np.log1p(cvs**2)
        table[:, kernel.PARENTS] = -np.log1p(-counts["hatchery_fraction"])
        table[:, kernel.HARVEST_AT] = np.where(is_fished, self.size + is_fished.cumsum() - 1, -1)
        table[:, kernel.EFFECT] = (
            np.minimum(record.years, self.effect_years[-1]) - self.effect_years[0]
        )
        return table

    def _priors(self) -> Array:
        """Return the kernel's `priors`. A lognormal one is normal on its coordinate."""
        priors = self.options.priors
        concentration = priors.age_concentration
        if all(record.ages.is_assumed for record in self.records):
            concentration = concentration[0], _FIXED_SD

        def logged(prior: tuple[float, float]) -> tuple[float, float]:
            return np.log(prior[0]), prior[1]

        rows = {
            kernel.P_LN_ALPHA: priors.ln_alpha,
            kernel.P_SCALED_BETA: (0, priors.scaled_beta),
            kernel.P_PHI: priors.phi,
            kernel.P_SIGMA: logged(priors.pooled_sigma if self.n_stages else priors.sigma),
            kernel.P_CONCENTRATION: logged(concentration),
            kernel.P_MEAN_RATE: priors.mean_logit_harvest_rate,
            kernel.P_SD_RATE: logged(priors.sd_logit_harvest_rate),
            kernel.P_EARLY: (0, priors.early_recruits),
            kernel.P_SD_LN_ALPHA: logged(priors.sd_ln_alpha),
            kernel.P_MEAN_LN_B: logged(priors.median_scaled_beta),
            kernel.P_SD_LN_B: logged(priors.sd_ln_b),
            kernel.P_SURVIVAL: priors.ln_marine_survival,
        }
        return np.array([rows[row] for row in sorted(rows)], dtype=float)

    def _blocks(self, k: int) -> list[slice]:
        """Return the coordinates of stock `k`'s maturity, spawners, ages and unseen fish."""
        n_years, n_ratios = self.stocks[k, kernel.N_YEARS], self.stocks[k, kernel.N_AGES] - 1
        sizes = [self.stocks[k, kernel.START] + kernel.MATURITY, n_ratios, n_years]
        ends = np.cumsum([*sizes, n_years * n_ratios, 2 * n_ratios])
        return [slice(ends[i], ends[i + 1]) for i in range(4)]

    def start(self, random: np.random.Generator) -> Array:
        """Return a random position near the data."""
        x = np.zeros(self.size)
        x[kernel.CONCENTRATION] = np.log(self.options.priors.age_concentration[0])
        if self.n_stages:
            x[kernel.MEAN_LN_ALPHA : kernel.N_POOLED] = (
                1,
                -1,
                -0.7,
                -1,
                self.options.priors.ln_marine_survival[0],
            )
        for k, record in enumerate(self.records):
            counts, ages, table = record.counts, record.ages, self.tables[k]
            maturity, spawners, ratios, unseen = self._blocks(k)
            commonest, start = self.stocks[k, [kernel.COMMONEST, kernel.START]]
            x[spawners] = pd.Series(np.log(counts["natural"])).interpolate(limit_direction="both")
            odds = np.log(counts["harvest"].where(counts["harvest"] > 0)) - x[spawners]
            odds = odds.fillna(odds.mean()).fillna(-1).to_numpy()
            is_fished = table[:, kernel.HARVEST_AT] >= 0
            x[table[is_fished, kernel.HARVEST_AT].astype(int)] = (x[spawners] + odds)[is_fished]
            x[start : start + kernel.MATURITY] = np.logaddexp(0, odds).mean(), -0.3, odds.mean(), 0
            usual = np.maximum(ages.maturity, 0.005)
            for block, fish in ((maturity, usual[None]), (ratios, ages.aged + 10 * usual)):
                x[block] = np.delete(np.log(fish / fish[:, [commonest]]), commonest, axis=1).ravel()
            shares = [*usual.cumsum()[-2::-1], *usual[::-1].cumsum()[:-1]]
            x[unseen] = self.scales[k, kernel.MEAN_LOG_RUN] + np.log(shares)
        return x + random.normal(0, 0.1, self.size)

    def shared_terms(self, positions: Array) -> dict[str, Array]:
        """Return the draws of the parameters that belong to no one stock of a pool."""
        x, terms = positions.T, {}
        if not self.n_stages:
            terms = {"phi": np.tanh(x[kernel.PHI] / 2), "sigma": np.exp(x[kernel.SIGMA])}
        for stage, suffix in enumerate(self.suffixes):
            block = x[self._stage_at(stage) :]
            terms |= {
                f"sigma{suffix}": np.exp(block[kernel.STAGE_SIGMA]),
                f"phi_year{suffix}": np.tanh(block[kernel.STAGE_PHI] / 2),
                f"sigma_year{suffix}": np.exp(block[kernel.STAGE_SIGMA_YEAR]),
            }
        if self.n_stages:
            terms |= {
                "mean_ln_alpha": x[kernel.MEAN_LN_ALPHA],
                "sd_ln_alpha": np.exp(x[kernel.SD_LN_ALPHA]),
                "mean_ln_b": x[kernel.MEAN_LN_B],
                "sd_ln_b": np.exp(x[kernel.SD_LN_B]),
            }
        if self.n_stages == 2:
            terms["ln_marine_survival"] = x[kernel.SURVIVAL]
        if (self.stocks[:, kernel.N_AGES] > 1).any():
            terms["age_concentration"] = np.exp(x[kernel.CONCENTRATION])
        return terms

    def stock_terms(self, positions: Array, k: int) -> dict[str, Array]:
        """Return the draws of stock `k`'s own parameters."""
        x = positions.T[self.stocks[k, kernel.START] :]
        raw, ages = x[kernel.SCALED_BETA], self.records[k].ages.ages
        b = np.exp(raw) if self.n_stages else np.logaddexp(0, raw)
        terms = {"ln_alpha": x[kernel.LEVEL] + b, "beta": b / self.scales[k, kernel.MEAN_SPAWNERS]}
        if (self.tables[k][:, kernel.HARVEST_AT] >= 0).any():
            terms["median_harvest_rate"] = special.expit(x[kernel.MEAN_RATE])
        shares = self._shares(positions[:, self._blocks(k)[0]], k)
        return terms | {f"maturity_{age}": shares[:, a] for a, age in enumerate(ages)}

    def _shares(self, ratios: Array, k: int) -> Array:
        """Return the share of each age, given log ratios to the commonest along the last axis."""
        return special.softmax(
            np.insert(ratios, self.stocks[k, kernel.COMMONEST], 0, axis=-1), axis=-1
        )

    def year_effects(self, positions: Array) -> list[Array]:
        """Return each stage's year effects, less their mean, as draw by year of `effect_years`."""
        stages = range(self.n_stages)
        blocks = (
            positions[:, self._stage_at(i) + kernel.STAGE_EFFECTS : self._stage_at(i + 1)]
            for i in stages
        )
        return [block - block.mean(axis=1, keepdims=True) for block in blocks]

    def fish(self, positions: Array, k: int) -> Fish:
        """Return stock `k`'s true numbers in each draw."""
        table, (_, spawners, ratios, unseen) = self.tables[k], self._blocks(k)
        n_draws, n_years, n_ratios = len(positions), len(table), self.stocks[k, kernel.N_AGES] - 1
        natural, harvest_at = (
            np.exp(positions[:, spawners]),
            table[:, kernel.HARVEST_AT].astype(int),
        )
        harvest = np.where(harvest_at >= 0, np.exp(positions[:, harvest_at]), 0)
        shares = self._shares(positions[:, ratios].reshape(n_draws, n_years, n_ratios), k)
        recruits, lumps = np.zeros((n_draws, n_years + n_ratios)), np.exp(positions[:, unseen])
        recruits[:, :n_ratios], recruits[:, n_years:] = lumps[:, :n_ratios], lumps[:, n_ratios:]
        for a in range(n_ratios + 1):
            recruits[:, n_ratios - a : n_ratios - a + n_years] += (natural + harvest) * shares[
                :, :, a
            ]
        return Fish(
            natural_spawners=natural,
            spawners=natural * np.exp(table[:, kernel.PARENTS]),
            harvest=harvest,
            recruits=recruits[:, self.records[k].youngest + n_ratios :],
            at_sea=lumps[:, n_ratios:],
        )


def _brood_years_with_data(record: Record) -> Array:
    """Return the years whose broods have begun to return, or were counted as juveniles."""
    has_returns = np.arange(len(record.years)) < len(record.years) - record.youngest
    return record.years[has_returns | record.counts["juveniles"].notna().to_numpy()]
