"""NOAA Fisheries' Salmon Population Summary (SPS)."""

from warehouse.reading.toolkit import Agency

AGENCY = Agency(
    signature=("NWR Population Name",),
    other_signatures=(("NMFS_POPID", "NUMBER_OF_SPAWNERS"),),
    # Its common names are shared by different populations.
    # Its "brood year" is that of spawning, also for the ages of those spawners.
    headings={
        "stock": "NWR Population Name|POPULATION_NAME|COMMON_POPULATION_NAME",
        "year": "Year|BROOD_YEAR",
    },
    # Its "Effective Catch" is no harvest: it is derived for wild fish alone, and can be negative.
    ignored="effectivecatch|harvest|landings",
)
