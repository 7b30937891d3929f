"""A stock's counts of spawners, whole or by brood line, and its latest generation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import Array, count_brood_lines, name_brood_line
from models_py.stock_recruit.options import Options

_USUAL_GENERATION = {"coho": 3, "chum": 4, "sockeye": 5, "chinook": 5}


@dataclass(frozen=True)
class Counts:
    """The years that were counted, in order. There is at least one."""

    years: Array
    spawners: Array
    generation: int
    """How many counts make up a generation."""
    step: int = 1
    """Years from one count to the next."""
    line: str | None = None

    @property
    def last_year(self) -> int:
        return int(self.years[-1])

    @property
    def in_last_generation(self) -> Array:
        return self.years > self.last_year - self.generation * self.step

    @property
    def recent(self) -> float | None:
        """The last generation's geometric mean. None if under half of its years were counted."""
        counts = self.spawners[self.in_last_generation]
        if 2 * len(counts) < self.generation:
            return None
        return float(np.exp(np.log(counts).mean())) if counts.all() else 0.0

    @property
    def recent_in_words(self) -> str:
        if self.generation == 1:
            return f"Spawners in {self.last_year} were {self.recent:,.0f}"
        first = self.last_year - (self.generation - 1) * self.step
        return f"Spawners in {first}-{self.last_year} had a geometric mean of {self.recent:,.0f}"

    @property
    def logs(self) -> Array:
        """A count of zero is taken as half the smallest count above zero."""
        positive = self.spawners[self.spawners > 0]
        return np.log(np.maximum(self.spawners, positive.min() / 2 if len(positive) else 1))

    def of_line(self, remainder: int, step: int) -> "Counts":
        """The counts of one brood line. A generation of it is one year's fish."""
        own = self.years % step == remainder
        return Counts(
            self.years[own], self.spawners[own], 1, step, name_brood_line(remainder, step)
        )


def counts_by_line(data: pd.DataFrame, options: Options) -> list[Counts]:
    """One for most stocks, and one per line for pink salmon, with the line counted last first."""
    spawners = data["spawners"].to_numpy()
    if not (is_counted := np.isfinite(spawners)).any():
        return []
    years = options.generation or data["generation"].iloc[0]
    years = _USUAL_GENERATION.get(data["species"].iloc[0], 4) if pd.isna(years) else int(years)
    whole = Counts(data["brood_year"].to_numpy()[is_counted], spawners[is_counted], years)
    if count_brood_lines(data) == 1:
        return [whole]
    generation = -(-(options.generation or 1) // 2)
    return [
        replace(whole.of_line(parity, 2), generation=generation)
        for parity in dict.fromkeys((whole.years[::-1] % 2).tolist())
    ]
