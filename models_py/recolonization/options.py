"""The options of a recolonization analysis."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models_py.interface import BaseOptions, MonthDay, Positive, UniqueList


class Options(BaseOptions):
    generation: int = Field(2, ge=1, le=10, description="The one age at which fish return.")
    years: tuple[int, int] | None = Field(
        None, description="The first and last year. Default: those with counts."
    )
    river_km: dict[str, float] = Field(
        {}, description="Each population, and its place on the river."
    )
    barrier_km: float | None = Field(
        None, description="Populations past this are above the barrier."
    )
    distances: dict[str, dict[str, Annotated[float, Field(ge=0)]]] = Field(
        {}, description="For a branching river: km between pairs, as `{ A = { B = 40 } }`."
    )
    above_barrier: UniqueList[str] = Field(
        [], description="The populations above it, where there is no `river_km`."
    )
    totals: dict[str, UniqueList[str]] = Field(
        {}, description="Stocks whose counts are sums of populations."
    )
    flow_series: str | None = Field(
        None, description="The flow at the barrier. Without it, flow is not tried."
    )
    flow_window: tuple[MonthDay, MonthDay] = Field(
        ("01-01", "12-31"), description="The days to average, for a daily or monthly series."
    )
    historical: dict[str, Positive] = Field(
        {}, description="Spawners before the barrier, by population or total."
    )
    max_straying: float = Field(
        0.10, gt=0, le=1, description="The upper bound on the straying rate."
    )
    max_distance_decay: Positive = Field(0.05, description="The upper bound on the decay, a km.")
    alpha_range: tuple[Positive, Positive] = Field((0.05, 50), description="The bounds on alpha.")
    criterion: Literal["aicc", "aic"] = Field("aicc", description="What ranks the candidates.")
    starts: int = Field(40, ge=1, description="Random starts a candidate.")
    bootstraps: int = Field(
        300,
        ge=0,
        description="Refits for the intervals; 0 for none, and no verdicts but `died out`.",
    )

    @property
    def populations(self) -> list[str]:
        others = (name for row in self.distances.values() for name in row)
        return list(dict.fromkeys([*self.river_km, *self.distances, *others]))

    def series_names(self) -> list[str]:
        return [self.flow_series] if self.flow_series else []

    def distance(self, a: str, b: str) -> float | None:
        given = self.distances.get(a, {}).get(b, self.distances.get(b, {}).get(a))
        if given is None and {a, b} <= set(self.river_km):
            return abs(self.river_km[a] - self.river_km[b])
        return 0 if a == b else given

    def is_above(self, name: str) -> bool:
        is_past = self.barrier_km is not None and self.river_km.get(name, -1e9) > self.barrier_km
        return is_past or name in self.above_barrier

    @model_validator(mode="after")
    def _describes_a_river(self) -> Self:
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
