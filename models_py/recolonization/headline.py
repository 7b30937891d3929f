"""The fit's headline. It gives the verdicts after harvest, and claims nothing from the ranking."""

from models_py.recolonization.verdicts import (
    DIED_OUT,
    SELF_SUSTAINING,
    SINGLE_POPULATION,
    SINK,
    UNDETERMINED,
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
    SELF_SUSTAINING: ("{} sustains itself after harvest.", "{} sustain themselves after harvest."),
    SINK: ("{} is a sink after harvest.", "{} are sinks after harvest."),
    DIED_OUT: ("{} has died out.", "{} have died out."),
    _NEVER_SEEN: (
        "{} has died out or never established.",
        "{} have died out or never established.",
    ),
    UNDETERMINED: (
        "The counts cannot tell whether {} replaces itself after harvest.",
        "The counts cannot tell whether {} replace themselves after harvest.",
    ),
}


def write_headline(verdicts: dict[str, Verdict], *, has_intervals: bool, is_alone: bool) -> str:
    sentences = [] if has_intervals else [NO_BOOTSTRAPS]
    for group, (one, several) in _SENTENCES.items():
        if names := [stock for stock, each in verdicts.items() if _group(each) == group]:
            sentences.append((one if len(names) == 1 else several).format(join_with_and(names)))
    if is_alone:
        sentences.append(SINGLE_POPULATION)
    return " ".join(sentences)


def _group(verdict: Verdict) -> str:
    return _NEVER_SEEN if verdict.verdict == DIED_OUT and verdict.year is None else verdict.verdict
