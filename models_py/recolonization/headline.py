"""The fit's headline. It gives the verdicts after harvest, and claims nothing from the ranking."""

from models_py.recolonization.verdicts import (
    SINGLE_POPULATION,
    Fate,
    Verdict,
)
from models_py.wording import join_with_and

NO_BOOTSTRAPS = (
    "No verdict could be given on replacement, because `bootstraps` is 0. Raise it to get intervals "
    "and verdicts."
)
_NEVER_SEEN = "never seen"
# The sentence for one population, and for several.
_SENTENCES = {
    Fate.SELF_SUSTAINING: (
        "{} sustains itself after harvest.",
        "{} sustain themselves after harvest.",
    ),
    Fate.SINK: ("{} is a sink after harvest.", "{} are sinks after harvest."),
    Fate.DIED_OUT: ("{} has died out.", "{} have died out."),
    _NEVER_SEEN: (
        "{} has died out or never established.",
        "{} have died out or never established.",
    ),
    Fate.UNDETERMINED: (
        "The counts cannot tell whether {} replaces itself after harvest.",
        "The counts cannot tell whether {} replace themselves after harvest.",
    ),
}


def compose_headline(verdicts: dict[str, Verdict], *, has_intervals: bool, is_alone: bool) -> str:
    """Return the headline, with one sentence for each group of populations that share a verdict.

    Without `has_intervals` it begins by asking for bootstraps. With `is_alone` it ends by saying
    that a single population's strays cannot be modelled.
    """
    sentences = [] if has_intervals else [NO_BOOTSTRAPS]
    for group, (one, several) in _SENTENCES.items():
        if names := [stock for stock, each in verdicts.items() if _headline_group(each) == group]:
            sentences.append((one if len(names) == 1 else several).format(join_with_and(names)))
    if is_alone:
        sentences.append(SINGLE_POPULATION)
    return " ".join(sentences)


def _headline_group(verdict: Verdict) -> str:
    """Return the key of the verdict's sentence, which sets apart a population that never had fish."""
    return (
        _NEVER_SEEN
        if verdict.verdict == Fate.DIED_OUT and verdict.year is None
        else verdict.verdict
    )
