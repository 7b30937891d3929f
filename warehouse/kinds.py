"""The input kinds, each declared once.

The reader, the raw tables, the templates and docs/inputs.md all follow from this file.
"""

from dataclasses import dataclass, replace
from typing import Literal

Type = Literal[
    "name", "code", "id", "species", "choice", "flag", "age",
    "year", "integer", "fish", "number", "date", "partial_date",
]  # fmt: skip

NUMERIC: frozenset[Type] = frozenset({"year", "integer", "fish", "number"})
_SQL_TYPES = {
    "year": "integer", "integer": "integer", "fish": "double", "number": "double",
    "date": "date", "flag": "boolean",
}  # fmt: skip


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    description: str
    required: bool = False
    """The file must have the column."""
    filled: bool = False
    """No cell may be blank."""
    synonyms: str = ""
    """Other headings, separated by spaces. Those after a `|` count only when no other does."""
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    default: str | None = None

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES.get(self.type, "varchar")


@dataclass(frozen=True)
class Kind:
    name: str
    row: str
    """What one row is."""
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """The columns, given or derived, that identify a row."""
    values: tuple[str, ...]
    """The columns that two rows with one key must agree on."""
    example: str
    derived: tuple[Column, ...] = ()
    """Columns that the reader adds to the raw table."""
    whole_records: bool = False
    """A row is one agency record: another file's row does not fill its blanks."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def given_key(self) -> list[str]:
        """The key, in the columns that a user writes."""
        given = {
            "stock_key": ["stock"], "series_key": ["series"], "id_suffix": [],
            "period_start": ["date", "year", "month"],
        }  # fmt: skip
        return [name for part in self.key for name in given.get(part, [part])]

    def column(self, name: str) -> Column:
        return next(c for c in self.columns + self.derived if c.name == name)


def _key(name: str, type: Type, description: str, synonyms: str = "") -> Column:
    return Column(name, type, description, required=True, filled=True, synonyms=synonyms)


def _fish(name: str, description: str, synonyms: str = "", required: bool = True) -> Column:
    return Column(name, "fish", description, required=required, synonyms=synonyms, minimum=0)


def _amount(name: str, description: str, synonyms: str = "", most: float | None = None) -> Column:
    return Column(name, "number", description, synonyms=synonyms, minimum=0, maximum=most)


def _years(name: str, description: str, least: int) -> Column:
    return Column(name, "integer", description, minimum=least, maximum=20)


STOCK = _key(
    "stock", "name", "The stock's name.",
    "stock_name population population_name pop | river stream system weir hatchery location",
)  # fmt: skip
SPECIES = _key(
    "species", "species", "A common name or agency code; stored as a lower-case name.",
    "species_name spp sp | species_code species_id",
)  # fmt: skip
YEAR = _key("year", "year", "The calendar year.", "yr return_year run_year calendar_year")
BROOD_YEAR = _key(
    "brood_year", "year", "The year the parents spawned.", "by brood_yr brood byear | year yr"
)
DATE = _key("date", "date", "The day.", "count_date sample_date survey_date datetime | day time")
COUNT = _fish("count", "Fish counted.", "fish_count daily_count counts | number fish n abundance")
LIFE_STAGE = Column(
    "life_stage", "choice", "The life stage counted.", synonyms="stage maturity",
    choices=("adult", "jack", "fry", "parr", "smolt"),
)  # fmt: skip
ORIGIN = Column(
    "origin", "choice", "Where the fish were reared.", choices=("wild", "hatchery", "unknown")
)
MARKED = Column("marked", "flag", "Whether the fish bore a mark: yes or no.", synonyms="clipped")
STOCK_KEY = Column("stock_key", "name", "The stock's name without case or stray spaces.")
_STOCK_ID = ("stock_key", "species")

_RELEASE_COLUMNS = (
    _key("record_code", "code", "T for a tagged release, N for one without tags."),
    _key("tag_code_or_release_id", "code", "The tag code, as text.", "tag_code"),
    SPECIES,
    replace(BROOD_YEAR, filled=False, synonyms=""),
    Column("format_version", "code", "The version of the PSC format."),
    Column("reporting_agency", "code", "The agency that reported the record."),
    Column("submission_date", "partial_date", "When the record was submitted."),
    Column("run", "code", "The PSC code of the run."),
    Column("first_release_date", "partial_date", "The first day, month or year of release."),
    Column("last_release_date", "partial_date", "The last day, month or year of release."),
    Column("release_stage", "code", "The PSC code of the life stage at release."),
    Column("rearing_type", "code", "H hatchery, W wild, M mixed, U unknown."),
    Column("hatchery_location_code", "code", "The hatchery's code.", required=True),
    Column("hatchery_location_name", "name", "The hatchery's name."),
    Column("stock_location_code", "code", "The code of the stock's origin."),
    Column("stock_location_name", "name", "The name of the stock's origin."),
    Column("release_location_code", "code", "The release site's code."),
    Column("release_location_name", "name", "The release site's name."),
    Column("release_location_rmis_region", "code", "The release site's RMIS region."),
    _fish("cwt_1st_mark_count", "Tagged fish released with the first mark."),
    _fish("cwt_2nd_mark_count", "Tagged fish released with the second mark."),
)
_RECOVERY_COLUMNS = (
    _key("reporting_agency", "code", "The agency that reported the recovery."),
    _key("run_year", "year", "The year of the run that the fish belonged to."),
    _key("recovery_id", "id", "The agency's id, unique within its run year."),
    replace(SPECIES, required=False, filled=False),
    Column("format_version", "code", "The version of the PSC format."),
    Column("recovery_date", "partial_date", "The day, month or year of recovery."),
    Column("fishery", "integer", "The PSC fishery code.", required=True, minimum=0, maximum=999),
    Column("tag_status", "integer", "1 where the tag was read.", required=True, minimum=0),
    Column("tag_code", "code", "The tag code, as text.", required=True),
    Column("sample_type", "integer", "The PSC sample type.", required=True, minimum=0),
    _fish("estimated_number", "Tagged fish that the recovery stands for.", "number_cwt_estimated"),
)
_ZERO_RESTORED = Column("zero_restored", "flag", "The tag code had lost a leading zero.")

_ALL = (
    Kind(
        "stocks", "A stock and what is known of it",
        (
            STOCK, SPECIES,
            Column("region", "name", "The region that groups it with others."),
            _amount("habitat_ha", "Rearing habitat, in hectares."),
            _years("ocean_entry_lag", "Years from the brood year to ocean entry.", 0),
            _years("min_age", "The youngest total age at return.", 1),
            _years("max_age", "The oldest total age at return.", 1),
            _fish("goal_lower", "The lower end of the escapement goal.", required=False),
            _fish("goal_upper", "The upper end of the escapement goal.", required=False),
            Column("latitude", "number", "Degrees north.", synonyms="lat", minimum=-90, maximum=90),
            Column("longitude", "number", "Degrees east.", synonyms="lon long",
                   minimum=-180, maximum=360),
        ),
        key=_STOCK_ID,
        values=("region", "habitat_ha", "ocean_entry_lag", "min_age", "max_age", "goal_lower",
                "goal_upper", "latitude", "longitude"),
        example="Example Creek,sockeye,Kodiak,,2,4,6,20000,40000,,",
        derived=(STOCK_KEY,),
    ),
    Kind(
        "weir_counts", "Fish counted past a weir, tower, sonar or dam on one day",
        (
            STOCK, SPECIES, DATE,
            replace(COUNT, minimum=None, description="Net fish counted that day."),
            replace(LIFE_STAGE, default="adult"), ORIGIN, MARKED,
        ),
        key=(*_STOCK_ID, "date", "life_stage", "origin", "marked"),
        values=("count",),
        example="Example Creek,sockeye,2020-07-14,312,adult,,",
        derived=(STOCK_KEY,),
    ),
    Kind(
        "annual_counts", "Fish of one life stage counted in a year",
        (
            STOCK, SPECIES, YEAR, replace(LIFE_STAGE, required=True, filled=True), COUNT,
            ORIGIN, MARKED,
        ),
        key=(*_STOCK_ID, "year", "life_stage", "origin", "marked"),
        values=("count",),
        example="Example Creek,sockeye,2020,smolt,184000,wild,no",
        derived=(STOCK_KEY,),
    ),
    Kind(
        "escapement", "A stock's spawners, and its harvest, in a return year",
        (
            STOCK, SPECIES, YEAR,
            _fish("escapement", "Fish that escaped the fisheries to spawn.",
                  "esc escape total_escapement | spawners spawn spawner number_of_spawners"),
            _fish("harvest", "Fish caught.", "catch total_harvest total_catch", required=False),
            _fish("run", "Escapement plus harvest.",
                  "total_run run_size total_return total_returns", required=False),
            _amount("harvest_rate", "Harvest as a share of the run, from 0 to 1.",
                    "exploitation_rate", most=1),
            _amount("cv", "The escapement's coefficient of variation.",
                    "escapement_cv esc_cv spawn_cv"),
        ),
        key=(*_STOCK_ID, "year"),
        values=("escapement", "harvest", "run", "harvest_rate", "cv"),
        example="Example Creek,sockeye,2020,31200,18400,,,",
        derived=(STOCK_KEY,),
    ),
    Kind(
        "ages", "One age's part of a year's run, escapement or harvest",
        (
            STOCK, SPECIES, YEAR,
            _key("age", "age", "Total age, or European notation: 1.3 is total age 5.",
                 "age_class | total_age"),
            replace(
                _amount("value", "A count, share or percentage; scaled to one within its year.",
                        "proportion share percent percentage | count number"),
                required=True,
            ),
            Column("component", "choice", "What was sampled.",
                   choices=("run", "escapement", "harvest"), default="run"),
        ),
        key=(*_STOCK_ID, "year", "component", "age"),
        values=("value",),
        example="Example Creek,sockeye,2020,1.3,0.62,run",
        derived=(STOCK_KEY, Column("total_age", "integer", "Years from spawning to return.")),
    ),
    Kind(
        "brood_tables", "A brood's spawners and the recruits that they produced",
        (
            STOCK, SPECIES, BROOD_YEAR,
            _fish("spawners", "Parents on the spawning grounds.",
                  "spawner spawn | escapement esc s"),
            _fish("recruits", "Adults of all ages from the brood; blank until all have returned.",
                  "recruit recruitment total_recruits rec | r return returns total_return"),
        ),
        key=(*_STOCK_ID, "brood_year"),
        values=("spawners", "recruits"),
        example="Example Creek,sockeye,2012,28100,74300",
        derived=(
            STOCK_KEY,
            Column("recruits_at_age", "name", "Its columns an age, as `age:fish` pairs, if they add up."),
        ),
    ),
    Kind(
        "juvenile_surveys", "Juveniles counted at one site",
        (
            STOCK, SPECIES, YEAR,
            _key("site", "name", "The site's name.", "site_name site_id"),
            replace(_amount("area_ha", "The area surveyed, in hectares.", "hectares"),
                    required=True),
            COUNT,
            replace(DATE, required=False, filled=False),
        ),
        key=(*_STOCK_ID, "year", "site", "date"),
        values=("area_ha", "count"),
        example="Example Creek,chinook,2020,Reach 1,0.08,41,2020-07-30",
        derived=(STOCK_KEY,),
    ),
    Kind(
        "cwt_releases", "A release record in the Pacific Salmon Commission (PSC) format",
        _RELEASE_COLUMNS,
        key=("tag_code_or_release_id",),
        values=("record_code", "species", "brood_year", "run", "first_release_date",
                "last_release_date", "rearing_type", "hatchery_location_code",
                "stock_location_code", "cwt_1st_mark_count", "cwt_2nd_mark_count"),
        example="T,019901,1,2015,5.0,,,3,20160520,20160522,S,H,EXAMPLE,Example Hatchery,,,,,,50000,",
        derived=(
            _ZERO_RESTORED,
            Column("release_group", "name", "The fields named by `group_by` in `[cwt]`."),
            Column("is_kept", "flag", "The record passes `keep` in `[cwt]`."),
        ),
        whole_records=True,
    ),
    Kind(
        "cwt_recoveries", "A recovery record in the PSC format",
        _RECOVERY_COLUMNS,
        key=("reporting_agency", "run_year", "recovery_id", "id_suffix"),
        values=("species", "fishery", "tag_status", "tag_code", "sample_type", "estimated_number"),
        example="EXAMPLE,2019,A1,1,5.0,20190914,50,1,019901,1,1.02",
        derived=(
            _ZERO_RESTORED,
            Column("id_suffix", "code", "Tells apart fish whose ids a spreadsheet made alike."),
        ),
        whole_records=True,
    ),
    Kind(
        "cwt_returns", "A tagged brood's recoveries, in all or at one age",
        (
            STOCK, SPECIES, replace(BROOD_YEAR, synonyms="by brood_yr brood byear"),
            _fish("released", "Tagged fish released, the same on each of a brood's rows.",
                  "releases number_released"),
            _fish("recovered", "Estimated tagged fish recovered.", "recoveries number_recovered"),
            Column("age", "age", "The age at recovery; blank for all ages together."),
        ),
        key=(*_STOCK_ID, "brood_year", "age"),
        values=("released", "recovered"),
        example="Example Hatchery,coho,2015,75000,1840.5,",
        derived=(STOCK_KEY, Column("total_age", "integer", "Years from spawning to recovery.")),
    ),
    Kind(
        "environment", "One value of a climate, ocean or river series",
        (
            Column("series", "name", "The series' name; by default its column's or its file's.",
                   filled=True, synonyms="series_name variable"),
            Column("value", "number", "The value.", required=True, synonyms="values val"),
            replace(DATE, required=False, filled=False,
                    synonyms="datetime timestamp sample_date | time day",
                    description="The day. Give either this or `year`."),
            replace(YEAR, required=False, filled=False, synonyms="yr"),
            Column("month", "integer", "The month, for a monthly series.", synonyms="mon mo",
                   minimum=1, maximum=12),
            Column("unit", "name", "The value's unit.", synonyms="units"),
        ),
        key=("series_key", "period_start"),
        values=("value", "unit"),
        example="example_sst,11.4,,2020,6,degC",
        derived=(
            Column("series_key", "name", "The series' name without case or stray spaces."),
            Column("period_start", "date", "The day, or the first day of the month or year."),
        ),
    ),
)  # fmt: skip

KINDS: dict[str, Kind] = {kind.name: kind for kind in _ALL}
