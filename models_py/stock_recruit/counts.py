"""A stock's counts of spawners, whole or by brood line, and its latest generation."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models_py.interface import Array, count_brood_lines, name_brood_line
from models_py.stock_recruit.options import Options

_USUAL_GENERATION = {"coho": 3, "chum": 4, "sockeye": 5, "chinook": 5}


@dataclass(frozen=True)
class SpawnerCounts:
    """A stock's or a brood line's spawner counts, in order of year. There is at least one."""

    years: Array
    spawners: Array
    generation: int
    """How many counts make up a generation."""
    step: int = 1
    """The years from one count to the next."""
    line: str | None = None

    @property
    def last_year(self) -> int:
        return int(self.years[-1])

    @property
    def in_last_generation(self) -> Array:
        """A mask of the counts that belong to the latest generation."""
        return self.years > self.last_year - self.generation * self.step

    @property
    def recent(self) -> float | None:
        """The last generation's geometric mean. None if under half of its years were counted.

        It is 0 if any of its counts is zero.
        """
        counts = self.spawners[self.in_last_generation]
        if 2 * len(counts) < self.generation:
            return None
        return float(np.exp(np.log(counts).mean())) if counts.all() else 0.0

    @property
    def recent_description(self) -> str:
        """A clause that states the last generation's mean spawners."""
        if self.generation == 1:
            return f"Spawners in {self.last_year} were {self.recent:,.0f}"
        first = self.last_year - (self.generation - 1) * self.step
        return f"Spawners in {first}-{self.last_year} had a geometric mean of {self.recent:,.0f}"

    @property
    def logs(self) -> Array:
        """The log of each count. A zero is taken as half the smallest count above zero."""
        positive = self.spawners[self.spawners > 0]
        return np.log(np.maximum(self.spawners, positive.min() / 2 if len(positive) else 1))

    def select_line(self, remainder: int, step: int) -> "SpawnerCounts":
        """Return the counts of the line whose years leave this remainder when divided by `step`.

        A generation of one line is a single year's fish.
        """
        in_line = self.years % step == remainder
        return SpawnerCounts(
            years=self.years[in_line],
            spawners=self.spawners[in_line],
            generation=1,
            step=step,
            line=name_brood_line(remainder, step),
        )


def split_counts_by_line(data: pd.DataFrame, options: Options) -> list[SpawnerCounts]:
    """Return the spawner counts as one series, or as one per brood line for pink salmon.

    The line that was counted last comes first. The list is empty if nothing was counted.
    """
    spawners = data["spawners"].to_numpy()
    if not (is_counted := np.isfinite(spawners)).any():
        return []
    years = options.generation or data["generation"].iloc[0]
    years = _USUAL_GENERATION.get(data["species"].iloc[0], 4) if pd.isna(years) else int(years)
    whole = SpawnerCounts(data["brood_year"].to_numpy()[is_counted], spawners[is_counted], years)
    if count_brood_lines(data) == 1:
        return [whole]
    generation = -(-(options.generation or 1) // 2)
    return [
        replace(whole.select_line(parity, 2), generation=generation)
        for parity in dict.fromkeys((whole.years[::-1] % 2).tolist())
    ]
