"""Splits a heading into words, with one spelling for each: `SPAWNINGYR` is "spawners" and "year"."""

import re
import unicodedata
from functools import lru_cache

from warehouse.species import known_species

# Each line is a word's standard spelling, and then its others.
_FILLERS = """
    total totals tot ttl | estimate est estimated estimates estm expanded exp
    number numbers num no n nb nmb nbr
    count counts counted cnt abundance abund | fish salmon | of the in for at | observed obs | final best
    annual yearly | all | value values"""
_STATISTICS = """
    cv | se sd stderr stdev std var variance error err | ci cl lcl ucl lci uci bound bnd limit alpha
    lower low lwr lb min minimum | upper high upr upp ub max maximum | mean avg average
    cumulative cum cumul accum running ytd todate | percent pct perc percentage
    share proportion prop fraction frac | rate ratio per | log ln | index | residual resid anomaly
    forecast forecasted predicted pred projected projection
    lag lagged previous prev | difference diff change"""
_FISHERIES = """
    commercial comm com cf | sport recreational | subsistence subs | personal pu | tribal treaty
    troll | gillnet driftnet setnet drift | seine | bycatch | fsc aboriginal food | educational | test
    terminal | marine ocean sea offshore | inriver freshwater fresh fw | broodstock"""
_PLACES = """
    stock stocks | population populations pop | river rivers riv | stream streams strm | creek crk ck cr
    system | watershed basin subbasin drainage | cu | waterbody tributary trib | weir | location locality
    site station | project | dam | lake lk | fork | bay inlet slough brook"""
_OTHERS = """
    year years yr yrs | brood | season | date dates | day days | month mon mo | week wk | hour hours hr
    time | doy jday yday julian jul ordinal | start first begin | end last | calendar | analysis
    escapement escapements esc escp escape escap | spawners spawner spawn spawning spw spwn
    harvest harvests harv harvested catch catches caught landings | exploitation exploit er
    recruits recruit recruitment rec recs recr | return returns ret rtrn rtn returning | run runs
    passage passed passing | daily | net | up upstream | down downstream dn | direction dir movement
    goal goals beg seg oeg target objective | species spp | name names label | common | full
    timing race | type | stage maturity | life | adult adults | jack jacks | fry | parr | smolt smolts
    juvenile juveniles juv | migration outmigration emigration migrants outmigrants | entry
    origin rearing | wild natural nat | hatchery hat | nos nosa nor | hos hosa hor
    mark marked marks | clip clipped | adipose | tag tags tagged | release released releases
    recovered recovery recoveries | sex gender | male males | female females | effective eff
    length len fl mef | weight wt | age ages | aged | european euro | salt saltwater sw | scale scales
    sample samples sampled | size | survey | sonar | tower | video | aerial | peak | trap | bank
    left | right | fishery fisheries sector | gear | method | source | quality | class | code | id
    comment comments note notes remarks | redd redds | carcass carcasses dead mortality morts
    kelt kelts | temperature temp | flow discharge | level depth height | effort | area | district
    region | specimen | latitude lat | longitude lon long | survival | egg eggs | unit units
    parent parents | conservation | frequency freq | unknown unk
    removal removals removed | pounds lbs kg tons tonnes"""


def _spellings(text: str) -> dict[str, str]:
    """Return the standard spelling of each word in one of the lists above."""
    entries = [entry.split() for entry in re.split(r"[|\n]", text) if entry.strip()]
    return {word: entry[0] for entry in entries for word in entry}


FILLERS, STATISTICS, FISHERIES, PLACES = (
    frozenset(_spellings(text).values()) for text in (_FILLERS, _STATISTICS, _FISHERIES, _PLACES)
)
"""Words that change no meaning; that name a figure derived from a count; fisheries; and places."""
_STANDARD = _spellings("\n".join([_FILLERS, _STATISTICS, _FISHERIES, _PLACES, _OTHERS]))
KNOWN = frozenset(_STANDARD.values())
_SHORTHANDS = {"by": "brood year", "byr": "brood year", "byear": "brood year", "ry": "return year"}
_SHORTHANDS |= {"phos": "share hos", "pnos": "share nos"}
_GLUED = {word for word in _STANDARD if len(word) > 2} | {"yr", "id", "cv", "se", "sd"}


def _unglue(token: str, most: int = 4) -> list[str] | None:
    """Return the known words that together spell a token, preferring long ones; None if there are none."""
    if token in _GLUED:
        return [token]
    for cut in range(len(token) - 2, 1, -1) if most > 1 else ():
        if token[:cut] in _GLUED and (rest := _unglue(token[cut:], most - 1)):
            return [token[:cut], *rest]
    return None


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> frozenset[str]:
    """Return a heading's words in their standard spellings. Unknown words and numbers stay as they are."""
    plain = unicodedata.normalize("NFKC", heading[:200]).replace("%", " percent ")
    plain = re.sub(r"\bp(?=[HN]OS)", "share ", plain)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain).casefold()
    words = []
    for token in re.findall(r"[^\W\d_]+|\d+", re.sub(r"\bexp(?=[ _.]rate)", "er", spaced)):
        words += _SHORTHANDS[token].split() if token in _SHORTHANDS else _unglue(token) or [token]
    return frozenset(_STANDARD.get(word, word) for word in words)


def unknown_words(heading: str) -> set[str]:
    """Return a heading's words that are neither in our lists nor a species, and so may be a name."""
    return {
        word for word in heading_words(heading) - KNOWN if not known_species(word) or word.isdigit()
    }
