"""Where the futures start: the stored draws of a state-space fit, one per future."""

import json
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from models_py.harvest_rules.options import Options
from models_py.interface import Array, Skipped, require_columns, with_defaults
from models_py.statistics.errors import Errors
from models_py.stock_recruit.reference_points import ricker_points


@dataclass(frozen=True)
class Start:
    """One stock, or one line of pink salmon, at the end of its record."""

    stock: str
    species: str
    line: str | None
    terms: dict[str, Array]
    """Each term of `results.draws`, with a value per future."""
    corrected: bool = False
    """Whether its benchmarks are those of mean recruits."""
    recent_productivity: float = 1
    """Its latest broods' recruits as a share of the curve's, if productivity has fallen."""

    def by_number(self, prefix: str) -> dict[int, Array]:
        """Return the terms such as `maturity_4` or `spawners_2020` by their numbers, in order."""
        found = {
            int(m[1]): draws
            for term, draws in self.terms.items()
            if (m := re.fullmatch(rf"{prefix}_(\d+)", term))
        }
        return dict(sorted(found.items()))

    @property
    def step(self) -> int:
        return 2 if self.line else 1

    @property
    def last_year(self) -> int:
        return max(self.by_number("spawners"))

    @cached_property
    def ages(self) -> Array:
        """The total ages, in steps."""
        return np.array(list(self.by_number("maturity"))) // self.step

    @cached_property
    def maturity(self) -> Array:
        """The mean share of each age, as age by future."""
        return np.array(list(self.by_number("maturity").values()))

    @property
    def generation(self) -> int:
        """The mean age, in whole steps."""
        return round(float(self.ages @ self.maturity.mean(axis=1)))

    @cached_property
    def points(self) -> dict[str, Array]:
        """Each future's own reference points."""
        return ricker_points(
            self.terms["ln_alpha"] + self.corrected * self.errors.variance / 2, self.terms["beta"]
        )

    @cached_property
    def errors(self) -> Errors:
        return Errors.from_terms(self.terms)


def read_starts(data: pd.DataFrame, options: Options) -> list[Start]:
    """Return each stock and line in the draws, with the line that was counted last first.

    Rows without a stock are shared by all. Raises Skipped if the fit did not converge or is of a cyclic
    stock, and ValueError if the draws lack a term.
    """
    require_columns(data, "term", *(["draws"] if "draws" in data else ["chain", "draw", "value"]))
    data = with_defaults(
        data,
        stock="",
        species="",
        brood_line="",
        converged=True,
        is_cyclic=False,
        corrected=False,
        recent_productivity=1.0,
    )
    if data["is_cyclic"].any():
        raise Skipped(
            "It has a four-year cycle, which the state-space model's one curve does not describe."
        )
    if not data["converged"].any():
        raise Skipped("Its state-space fit has not converged.")
    data = data[data["converged"].astype(bool)]
    is_shared = (data["stock"] == "") & (data["stock"] != "").any()
    starts = []
    for (stock, species, line), own in data[~is_shared].groupby(["stock", "species", "brood_line"]):
        table = _tabulate_draws(pd.concat([own, data[is_shared]]))
        chosen = np.arange(options.futures) * len(table) // options.futures
        terms = {term: draws.to_numpy(float)[chosen] for term, draws in table.items()}
        starts.append(
            Start(
                str(stock),
                str(species),
                str(line) or None,
                terms,
                bool(own["corrected"].any()),
                float(own["recent_productivity"].min()),
            )
        )
    return sorted(starts, key=lambda start: (start.stock, -start.last_year))


def _tabulate_draws(rows: pd.DataFrame) -> pd.DataFrame:
    """Return one stock's draws with a column per term. Raise ValueError if any that is needed is missing.

    The rows are one per draw, or one per term with a JSON list as `draws`.
    """
    if "draws" in rows:
        table = pd.DataFrame(dict(zip(rows["term"], map(json.loads, rows["draws"]), strict=True)))
    else:
        table = rows.pivot(index=["chain", "draw"], columns="term", values="value")
    kinds = {re.sub(r"_(\d+|year.*)$", "", term) for term in table}
    needed = {"ln_alpha", "beta", "phi", "sigma", "residual", "maturity", "spawners"}
    if not needed <= kinds or table.isna().any(axis=None):
        raise ValueError("The data must be the whole `draws` table of a state_space fit.")
    return table
