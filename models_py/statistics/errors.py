"""The errors of future broods about their curve, given the posterior draws of a state-space fit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from models_py.interface import Array


@dataclass(frozen=True)
class Errors:
    """A sum of AR(1) series and of independent noise. Every array has a value per draw.

    Its terms come in threes: `phiX`, `sigmaX` and `residualX`, the series' latest value. Where X starts
    with "_year" the series is shared by a pool's stocks. Any other `sigmaX` is of noise.
    """

    series: dict[str, tuple[Array, Array, Array]]
    noise_variance: Array

    @classmethod
    def from_terms(cls, terms: Mapping[str, Array]) -> Self:
        suffixes = sorted(term.removeprefix("phi") for term in terms if term.startswith("phi"))
        series = {
            x: (terms[f"phi{x}"], terms[f"sigma{x}"], terms[f"residual{x}"]) for x in suffixes
        }
        noises = [
            draws**2
            for term, draws in sorted(terms.items())
            if term.startswith("sigma") and term.removeprefix("sigma") not in series
        ]
        return cls(series, sum(noises, np.zeros(len(terms["ln_alpha"]))))

    @property
    def variance(self) -> Array:
        """The error's variance in the long run."""
        return self.noise_variance + sum(
            sigma**2 / (1 - phi**2) for phi, sigma, _ in self.series.values()
        )

    def simulate(
        self,
        n_broods: int,
        step: int,
        own: np.random.Generator,
        shared: Callable[[int], np.random.Generator],
    ) -> Array:
        """Return the errors of the next broods, which are `step` years apart, as brood by draw.

        `shared(n)` gives the random numbers of the year effects `n` years on. They move every year.
        """
        size = len(self.noise_variance)
        errors = np.sqrt(self.noise_variance) * own.standard_normal((n_broods, size))
        latest = {suffix: residual for suffix, (_, _, residual) in self.series.items()}
        for year in range(1, n_broods * step + 1):
            of_year, is_brood = shared(year), year % step == 0
            for suffix, (phi, sigma, _) in self.series.items():
                if suffix or is_brood:
                    shocks = (of_year if suffix else own).standard_normal(size)
                    latest[suffix] = phi * latest[suffix] + sigma * shocks
            if is_brood:
                errors[year // step - 1] += sum(latest.values())
        return errors
