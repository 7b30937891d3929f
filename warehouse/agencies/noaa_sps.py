"""NOAA Fisheries' Salmon Population Summary (SPS)."""

from warehouse.reading.toolkit import Agency

AGENCY = Agency(
    signature=("NWR Population Name",),
    # Its common names are shared by different populations.
    headings={"stock": "NWR Population Name"},
    # Its "Effective Catch" is no harvest: it is derived for wild fish alone, and can be negative.
    ignored="catch|harvest|landings",
)
