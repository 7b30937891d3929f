"""The fit's headline: how well the weather predicts flow, or that this is not known."""

from collections.abc import Mapping, Sequence

from models_py.wording import format_count, format_percent, join_with_and

MIN_SKILL = 0.1
"""The efficiency below which the headline says not to rely on a season.

With few gauged years, a model of noise can score a little above 0.
"""


def compose_headline(
    skills: Mapping[str, float | None], unfitted: Sequence[str], n_filled: int, n_extrapolated: int
) -> str:
    """Return the headline: each season's skill, and how many days were filled.

    `skills` has each fitted season's efficiency in years left out, or None if it is untested.
    `unfitted` names the other seasons, and `n_extrapolated` counts the filled days that lie beyond
    anything gauged.
    """
    tested = {season: skill for season, skill in skills.items() if skill is not None}
    shares = {season: skill for season, skill in tested.items() if skill >= MIN_SKILL}
    sentences = []
    if shares:
        listed = [f"{format_percent(skill)} in {season}" for season, skill in shares.items()]
        sentences.append(
            "In years left out of the fit, the weather explains this much of the variance of "
            f"daily flow: {join_with_and(listed)}."
        )
    if unskilled := [season for season in tested if season not in shares]:
        sentences.append(
            f"In {join_with_and(unskilled)}, the weather does not predict flow in years left out of "
            "the fit, so do not rely on those reconstructed days."
        )
    if untested := [season for season in skills if season not in tested]:
        sentences.append(
            f"This fit cannot tell whether the weather predicts flow in {join_with_and(untested)}: "
            "too few years were gauged to test it."
        )
    if unfitted:
        sentences.append(f"Too few days were gauged to fit {join_with_and(unfitted)}.")
    filled = f"The model fills {format_count(n_filled, 'ungauged day')}"
    if n_extrapolated:
        filled += f", with {n_extrapolated:,} flagged as beyond anything gauged"
    return " ".join([*sentences, f"{filled}."])
