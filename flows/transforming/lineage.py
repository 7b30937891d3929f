"""Which dbt models a change reaches."""

from collections.abc import Collection, Mapping

Parents = Mapping[str, Collection[str]]
"""For each model, the models and sources that it reads."""


def find_reached(parents: Parents, changed: Collection[str], *, stop_at: str = "") -> set[str]:
    """Return the models that read anything in `changed`, directly or through others but not `stop_at`."""
    reached: set[str] = set()
    passing_on = set(changed)
    while found := {m for m in parents if m not in reached and passing_on & set(parents[m])}:
        reached |= found
        passing_on = found - {stop_at}
    return reached
