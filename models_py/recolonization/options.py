"""The options of a recolonization analysis."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, MonthDay, Positive, UniqueList, Year


class Options(BaseOptions):
    """The options of `recolonization`: the river's populations and barrier, and the fit's bounds."""

    generation: int = Field(
        2, ge=1, le=10, description="The age in years at which all fish return."
    )
    years: tuple[Year, Year] | None = Field(
        None, description="The first and last year to fit. Default: the years with counts."
    )
    river_km: dict[str, float] = Field(
        {}, description="Each population's name, with its position along the river in km."
    )
    barrier_km: float | None = Field(
        None,
        description="The barrier's position in km. Populations with a higher `river_km` are above "
        "it.",
    )
    distances: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = Field(
        {},
        description="For a branching river, the km between pairs of populations, as `{ A = { B = 40 "
        "} }`.",
    )
    above_barrier: UniqueList[str] = Field(
        [], description="The populations above the barrier, for those without a `river_km`."
    )
    totals: dict[str, UniqueList[str]] = Field(
        {}, description="Each stock whose counts are a sum, with the populations that it adds up."
    )
    flow_series: str | None = Field(
        None,
        description="The series that gives the flow at the barrier. Without it, flow is not tried.",
    )
    flow_window: tuple[MonthDay, MonthDay] = Field(
        ("01-01", "12-31"),
        description="The first and last day over which a daily or monthly flow series is averaged.",
    )
    historical: dict[str, Positive] = Field(
        {}, description="The number of spawners before the barrier existed, by population or total."
    )
    max_straying: float = Field(
        0.10, gt=0, le=1, description="The maximum share of fish that stray."
    )
    max_distance_decay: Positive = Field(
        0.05, description="The maximum rate, per km, at which straying decays with distance."
    )
    alpha_range: tuple[Positive, Positive] = Field(
        (0.05, 50),
        description="The lower and upper bounds on alpha, the returns per spawner at low numbers.",
    )
    criterion: Literal["aicc", "aic"] = Field(
        "aicc", description="The information criterion that ranks the candidates."
    )
    starts: int = Field(40, ge=1, description="The number of random starts per candidate.")
    bootstraps: int = Field(
        300,
        ge=0,
        description="The number of bootstrap refits for the intervals. With 0 there are no "
        "intervals, and no verdicts but `died out`.",
    )

    @property
    def populations(self) -> list[str]:
        """The names of all the populations in `river_km` and `distances`."""
        others = (name for row in self.distances.values() for name in row)
        return list(dict.fromkeys([*self.river_km, *self.distances, *others]))

    def series_names(self) -> list[str]:
        return [self.flow_series] if self.flow_series else []

    def stock_names(self) -> list[str]:
        """Return the totals, and the populations that are not counted only as part of a total."""
        in_totals = {name for parts in self.totals.values() for name in parts}
        return [*self.totals, *(name for name in self.populations if name not in in_totals)]

    def distance(self, a: str, b: str) -> float | None:
        """Return the km between two populations, or None if the options do not give it."""
        given = self.distances.get(a, {}).get(b, self.distances.get(b, {}).get(a))
        if given is None and {a, b} <= set(self.river_km):
            return abs(self.river_km[a] - self.river_km[b])
        return 0 if a == b else given

    def is_above(self, name: str) -> bool:
        """Return whether a population is above the barrier."""
        is_past = self.barrier_km is not None and self.river_km.get(name, -1e9) > self.barrier_km
        return is_past or name in self.above_barrier

    @model_validator(mode="after")
    def _describes_a_river(self) -> Self:
        """Raise ValueError unless the populations, distances, barrier and ranges are consistent."""
        names = self.populations
        if not names:
            raise ValueError("name the populations in `river_km` or `distances`.")
        if self.barrier_km is None and not self.above_barrier:
            raise ValueError("place the barrier with `barrier_km` or `above_barrier`.")
        for a, b in combinations(names, 2):
            if self.distance(a, b) is None:
                raise ValueError(f"`distances` lacks the pair {a} and {b}.")
        for name in (
            *self.above_barrier,
            *(member for total in self.totals.values() for member in total),
        ):
            if name not in names:
                raise ValueError(f"{name} is not in `river_km` or `distances`.")
        for name in self.historical:
            if name not in (*names, *self.totals):
                raise ValueError(
                    f"`historical` names {name}, which is neither a population nor a total."
                )
        for name in set(names) & set(self.totals):
            raise ValueError(f"{name} is both a population and a total.")
        if (
            any(low > high for low, high in (self.alpha_range, self.years or (0, 0)))
            or self.flow_window[0] > self.flow_window[1]
        ):
            raise ValueError("`years`, `alpha_range` and `flow_window` are each [first, last].")
        return self
