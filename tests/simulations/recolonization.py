"""Seeded rivers whose truth is known. Written in plain loops, and shares no code with the model."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

FIRST_YEAR, GENERATION, BARRIER_KM = 1961, 2, 30


@dataclass(frozen=True)
class Population:
    km: float
    alpha: float
    capacity: float
    initial_size: float = 0
    attractiveness: float = 1
    noise: float = 1
    """Multiplies the river's count error and process error."""


@dataclass(frozen=True)
class Scenario:
    populations: dict[str, Population]
    generations: int = 25
    straying: float = 0.03
    decay: float = 0.02
    harvest: tuple[float, float] = (0.35, 0.35)
    """Each year's rate is drawn between these."""
    count_error: float = 0.225
    process_error: float = 0.225
    """Independent for each population and year."""
    year_error: float = 0
    """Shared by all populations."""
    flow_effect: float = 0
    uncounted_generations: int = 0
    """Run before the first count, to bring a sink to its stray-fed level."""
    closed_generations: int = 0
    """Counted before the barrier opens."""
    is_error_after_straying: bool = False


@dataclass(frozen=True)
class Simulated:
    data: pd.DataFrame
    settings: dict
    before_harvest: dict[str, float]
    after_harvest: dict[str, float]
    """A small population's own fish that spawn at home, per spawner."""
    moves: dict[tuple[str, str], float]
    """By home and destination."""
    history: pd.DataFrame
    """The true fish by year, home and destination."""
    year_effects: dict[int, float]


def shares_moving(scenario, is_open=True):
    moves = {}
    for home, origin in scenario.populations.items():
        pull = {
            name: place.attractiveness * math.exp(-scenario.decay * abs(place.km - origin.km))
            if is_open or (place.km > BARRIER_KM) == (origin.km > BARRIER_KM)
            else 0
            for name, place in scenario.populations.items()
        }
        for name in pull:
            moves[home, name] = scenario.straying * pull[name] / sum(pull.values())
        moves[home, home] += 1 - scenario.straying
    return moves


def simulate(scenario, seed):
    random, populations = np.random.default_rng(seed), scenario.populations
    spawners = {name: place.initial_size for name, place in populations.items()}
    rows, history, year_effects = [], [], {}
    for step in range(-scenario.uncounted_generations, scenario.generations):
        year = FIRST_YEAR + GENERATION * step
        moves = shares_moving(scenario, is_open=not 0 <= step < scenario.closed_generations)
        rate, flow = random.uniform(*scenario.harvest), random.normal(100, 30)
        year_effects[year] = random.lognormal(0, scenario.year_error)
        arrived = dict.fromkeys(populations, 0.0)
        for home, place in populations.items():
            fish = place.alpha * spawners[home] * math.exp(-spawners[home] / place.capacity)
            side = -1 if place.km > BARRIER_KM else 1
            fish *= year_effects[year] * math.exp(side * scenario.flow_effect * (flow - 100))
            fish *= 1 - rate
            if not scenario.is_error_after_straying:
                fish *= random.lognormal(0, scenario.process_error * place.noise)
            for name in populations:
                arrived[name] += fish * moves[home, name]
                history.append((year, home, name, fish * moves[home, name]))
        for name, place in populations.items():
            spawners[name] = arrived[name]
            if scenario.is_error_after_straying:
                spawners[name] *= random.lognormal(0, scenario.process_error * place.noise)
            count = round(spawners[name] * random.lognormal(0, scenario.count_error * place.noise))
            if step >= 0:
                rows.append((name, year, count, rate, flow))
    data = pd.DataFrame(rows, columns=["stock", "year", "escapement", "harvest_rate", "flow"])
    moves, survival = shares_moving(scenario), math.exp(np.log(1 - data["harvest_rate"]).mean())
    before = {name: place.alpha * moves[name, name] for name, place in populations.items()}
    settings = {
        "river_km": {name: place.km for name, place in populations.items()},
        "barrier_km": BARRIER_KM,
        "flow_series": "flow" if scenario.flow_effect else None,
    }
    return Simulated(
        data=data,
        settings=settings,
        before_harvest=before,
        after_harvest={name: rate * survival for name, rate in before.items()},
        moves=moves,
        history=pd.DataFrame(history, columns=["year", "home", "destination", "fish"]),
        year_effects=year_effects,
    )


MAINSTEM = Population(km=10, alpha=3.2, capacity=90_000, initial_size=50_000)
SOURCE = Population(km=45, alpha=4, capacity=30_000, attractiveness=0.6)
# After a harvest of 35%, 0.585 fish return per spawner.
SINK = Population(km=60, alpha=0.9, capacity=20_000, attractiveness=0.5)
THREE = Scenario({"Mainstem": MAINSTEM, "Source": SOURCE, "Sink": SINK})

SCENARIOS = {
    "starting empty": THREE,
    "sink at its stray-fed level": replace(
        THREE,
        populations={
            "Mainstem": MAINSTEM,
            "Source": replace(SOURCE, initial_size=200),
            "Sink": replace(SINK, initial_size=1_000),
        },
        harvest=(0.25, 0.45),
    ),
    "all long settled": replace(THREE, uncounted_generations=20, harvest=(0.25, 0.45)),
    "one mainstem, one sink": Scenario(
        {"Mainstem": MAINSTEM, "Sink": replace(SINK, km=40, capacity=1e6, attractiveness=1)},
        generations=20,
        count_error=0.25,
        process_error=0.25,
    ),
    "one mainstem, one colony": Scenario(
        {"Mainstem": MAINSTEM, "Source": replace(SOURCE, alpha=3)},
        generations=20,
        count_error=0.25,
        process_error=0.25,
    ),
    "15 generations": replace(THREE, generations=15, count_error=0.2, process_error=0.2),
    "40 generations, 1% strays": replace(THREE, generations=40, straying=0.01),
    "8% strays, error after straying": replace(THREE, straying=0.08, is_error_after_straying=True),
    "shared years and flow": replace(
        THREE, year_error=0.4, flow_effect=0.006, harvest=(0.25, 0.45)
    ),
    "barrier opens late": replace(THREE, closed_generations=5),
    "a noisy sink, far upstream": replace(
        THREE, populations=THREE.populations | {"Sink": replace(SINK, km=150, noise=3)}
    ),
    "a sink only just below replacement": Scenario(
        {"Mainstem": MAINSTEM, "Sink": replace(SINK, alpha=1.42, capacity=1e6)}
    ),
    "five populations": replace(
        THREE,
        populations=THREE.populations
        | {
            "Lower sink": replace(SINK, km=20, initial_size=3_000),
            "Far source": replace(SOURCE, km=120, alpha=3, capacity=15_000),
        },
        generations=20,
    ),
}
