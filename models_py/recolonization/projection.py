"""One candidate's parameters, and its projection with exact derivatives, for many parameter sets."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from models_py.interface import Array
from models_py.recolonization.kernel import Layout, project_years, slopes_of_log_counts
from models_py.recolonization.options import Options
from models_py.recolonization.river import River


class CandidateEffects(NamedTuple):
    """Which of the three optional effects a candidate has."""

    year: bool
    dispersal: bool
    flow: bool

    @property
    def label(self) -> str:
        return ", ".join(name for name, is_on in self._asdict().items() if is_on) or "none"


@dataclass(frozen=True)
class Trajectories:
    """The projected fish, for each parameter set."""

    spawners: Array
    """The spawners, as parameter set by year by population."""
    survivors: Array
    """Each population's own returns after harvest, before they stray."""
    moves: Array
    """The share of survivors that spawn at each destination, as parameter set by home by destination.
    """
    slopes: Array | None
    """The spawners' derivatives with respect to each parameter, if they were asked for."""


class Projection:
    """One candidate's deterministic model of a river. Each row of `x` is one parameter set.

    Parameters are scaled to be of order one: 1 / K by the largest count, and q by the flow's
    standard deviation. `at` gives each block's slice of a row.
    """

    def __init__(self, river: River, effects: CandidateEffects, options: Options) -> None:
        self.river, self.effects, self.options = river, effects, options
        n = len(river.names)
        varying = (
            np.setdiff1d(river.count_year, np.flatnonzero(river.parent < 0))
            if effects.year
            else np.array([], int)
        )
        n_years = max(len(varying) - 1, 0)
        self.year_basis = np.zeros((len(river.years), n_years))
        if n_years:
            self.year_basis[varying] = np.vstack([np.eye(n_years), -np.ones(n_years)])
        self.flow_unit = 1.0 if river.flow is None else float(river.flow.std())
        self.signed_flow = (
            np.outer(
                0 * river.years if river.flow is None else river.flow, np.where(river.above, -1, 1)
            )
            / self.flow_unit
        )
        blocks = {
            "initial": (
                river.n_lines * n,
                0,
                np.tile(np.log(2 * np.maximum(river.largest, 1)), river.n_lines),
            ),
            "ln_alpha": (n, *np.log(options.alpha_range)),
            "crowding": (n, 0, 50),
            "year": (n_years, -10, 10),
            "flow": (int(effects.flow), -5, 5),
            "straying": (int(effects.dispersal), 0, 1),
            "decay": (int(effects.dispersal), 0, 1),
            "ln_attraction": ((n - 1) * effects.dispersal, -10, 10),
        }
        ends = np.cumsum([0, *(size for size, _, _ in blocks.values())])
        self.at = {
            name: slice(a, b) for name, a, b in zip(blocks, ends[:-1], ends[1:], strict=True)
        }
        self.lower = np.concatenate(
            [np.broadcast_to(low, size) for size, low, _ in blocks.values()]
        ).astype(float)
        self.upper = np.concatenate(
            [np.broadcast_to(high, size) for size, _, high in blocks.values()]
        ).astype(float)
        self.layout = Layout(
            parent=river.parent,
            largest=river.largest,
            year_basis=self.year_basis,
            signed_flow=self.signed_flow,
            ln_alpha_at=self.at["ln_alpha"].start,
            crowding_at=self.at["crowding"].start,
            year_at=self.at["year"].start,
            flow_at=self.at["flow"].start,
            dispersal_at=self.at["straying"].start,
        )

    @property
    def n_parameters(self) -> int:
        """The number of parameters, including sigma."""
        return len(self.lower) + 1

    def stray_probabilities(self, x: Array) -> Array:
        """Return the share of each home's strays that spawn at each destination (eq. 2).

        The array is parameter set by home by destination.
        """
        attraction = np.hstack([np.zeros((len(x), 1)), x[:, self.at["ln_attraction"]]])
        distance = self.options.max_distance_decay * self.river.distances
        return special.softmax(
            attraction[:, None, :] - x[:, self.at["decay"], None] * distance, axis=2
        )

    def _movement_matrix(self, x: Array) -> tuple[Array, Array]:
        """Return the share of each home's fish that spawn at each destination (eq. 2).

        Also returns its derivatives with respect to straying, decay and attraction. Without
        dispersal, the matrix is the identity and the derivatives are empty.
        """
        n, options = len(self.river.names), self.options
        if not self.effects.dispersal:
            return np.tile(np.eye(n), (len(x), 1, 1)), np.empty((len(x), n, n, 0))
        straying = options.max_straying * x[:, self.at["straying"], None]
        distance = options.max_distance_decay * self.river.distances
        p = self.stray_probabilities(x)
        along_decay = straying * p * ((p * distance).sum(axis=2, keepdims=True) - distance)
        along_attraction = (straying * p)[..., None] * (np.eye(n) - p[:, :, None, :])[..., 1:]
        along = np.stack([options.max_straying * (p - np.eye(n)), along_decay], axis=3)
        return (1 - straying) * np.eye(n) + straying * p, np.concatenate(
            [along, along_attraction], axis=3
        )

    def project(self, x: Array, *, with_slopes: bool = False) -> Trajectories:
        """Project the populations through the years, for each parameter set."""
        river, at = self.river, self.at
        moves, along_moves = self._movement_matrix(x)
        log_rate = (
            x[:, None, at["ln_alpha"]]
            + (x[:, at["year"]] @ self.year_basis.T + np.log(river.survival))[..., None]
        )
        log_rate = log_rate + x[:, at["flow"]].sum(axis=1)[:, None, None] * self.signed_flow
        # Arrays in one memory order share one compiled kernel.
        spawners, survivors, slopes = project_years(
            self.layout,
            x=np.ascontiguousarray(x),
            log_rate=np.ascontiguousarray(log_rate),
            moves=np.ascontiguousarray(moves),
            along_moves=np.ascontiguousarray(along_moves),
            n_slopes=x.shape[1] if with_slopes else 0,
        )
        return Trajectories(spawners, survivors, moves, slopes if with_slopes else None)

    def log_counts(self, x: Array, *, with_slopes: bool = False) -> tuple[Array, Array]:
        """Return the log predicted counts, as parameter set by count, and their derivatives.

        Without `with_slopes`, the derivatives are an empty array.
        """
        river, paths = self.river, self.project(x, with_slopes=with_slopes)
        fish = (paths.spawners[:, river.count_year] * river.count_members).sum(axis=2)
        if paths.slopes is None:
            return np.log(fish), np.empty(0)
        slopes = slopes_of_log_counts(
            paths.slopes, river.count_year.copy(), river.count_members, np.ascontiguousarray(fish)
        )
        return np.log(fish), slopes

    def convert_parameters(self, other: "Projection", x: Array) -> Array:
        """Convert another candidate's parameters `x` to this one's.

        Effects that it lacks are zero.
        """
        converted = np.zeros((len(x), len(self.lower)))
        for name, place in self.at.items():
            if place.stop - place.start == (block := x[:, other.at[name]]).shape[1]:
                converted[:, place] = block
        return converted
