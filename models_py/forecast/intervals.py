"""The distribution of a run about its forecast, from the errors made before it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models_py.forecast.combination import log_errors, recent_mean
from models_py.interface import Array

BIAS_YEARS = 5
MIN_SCALE = 1e-9
"""Lets an interval hold a run that differs from its forecast only by rounding."""


@dataclass(frozen=True)
class RunDistribution:
    """For each year, a t distribution of the log run whose two halves may differ in scale.

    The scales are NaN in a year with too few earlier errors.
    """

    centre: Array
    scale_below: Array
    scale_above: Array
    degrees: Array
    offset: float

    @classmethod
    def from_errors(
        cls, forecasts: Array, runs: Array, window: int, offset: float, lines: Array | None = None
    ) -> "RunDistribution":
        """Take the scale from the root mean square of the last `window` log errors.

        If the mean of the last `BIAS_YEARS` errors is more than one standard error from zero, the excess
        is added to the scale on that side. Given each year's brood line, it uses that line's errors once
        they are enough.
        """
        errors = log_errors(forecasts, runs, offset)
        variance, count = recent_mean(errors**2, window)
        bias, n_recent = recent_mean(errors, BIAS_YEARS)
        for line in np.unique(lines) if lines is not None and lines.any() else ():
            own = np.where(lines == line, errors, np.nan)
            figures = (*recent_mean(own**2, window), *recent_mean(own, BIAS_YEARS))
            at = (lines == line) & np.isfinite(figures[0])
            variance[at], count[at], bias[at], n_recent[at] = (each[at] for each in figures)
        scale = np.maximum(np.sqrt(variance), MIN_SCALE)
        std_error = scale / np.sqrt(np.maximum(n_recent, 1))
        return cls(
            centre=np.log1p(forecasts / offset),
            scale_below=scale + np.maximum(-bias - std_error, 0),
            scale_above=scale + np.maximum(bias - std_error, 0),
            degrees=np.maximum(count, 1),
            offset=offset,
        )

    def with_scales_of(self, other: "RunDistribution", years: Array) -> "RunDistribution":
        """Return a copy that has the other's scales in the years of this mask."""
        names = ("scale_below", "scale_above", "degrees")
        scales = {
            name: np.where(years, getattr(other, name), getattr(self, name)) for name in names
        }
        return replace(self, **scales)

    def interval(self, level: float) -> dict[str, Array]:
        """Return each year's `lower` and `upper` ends. `level` is a share, such as 0.8."""
        quantile = special.stdtrit(self.degrees, (1 + level) / 2)
        lower = np.expm1(self.centre - quantile * self.scale_below)
        upper = np.expm1(self.centre + quantile * self.scale_above)
        return {"lower": self.offset * np.maximum(lower, 0), "upper": self.offset * upper}

    def chance_of_at_least(self, fish: float) -> Array:
        """Return each year's chance that the run is this large or larger."""
        gap = self.centre - np.log1p(fish / self.offset)
        scale = np.where(gap > 0, self.scale_below, self.scale_above)
        return special.stdtr(self.degrees, gap / scale)
