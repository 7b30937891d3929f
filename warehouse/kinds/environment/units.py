"""Flow, temperature, rain and height go into metric units. Any other unit is kept as written."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Conversion:
    """How a reading goes into a metric unit: (reading - zero) * factor."""

    unit: str
    factor: float = 1
    zero: float = 0
    """The reading that is zero in the metric unit."""


_SPELLINGS = {
    Conversion("m3/s"): "m3/s m3s cms cumecs m3s-1 m3/sec cubicmetrespersecond "
    "cubicmeterspersecond",
    Conversion("m3/s", 0.3048**3): "ft3/s ft3s cfs ft3s-1 ft3/sec cubicfeetpersecond",
    Conversion("m3/s", 1000 * 0.3048**3): "kcfs",
    Conversion("m3/s", 0.001): "l/s",
    Conversion("degC"): "degc c celsius degreec degreesc degreescelsius",
    Conversion("degC", 0.1): "0.1degc",
    Conversion("degC", 5 / 9, 32): "degf f fahrenheit degreef degreesf degreesfahrenheit",
    Conversion("degC", 1, 273.15): "kelvin degk",
    Conversion("mm"): "mm millimetres millimeters",
    Conversion("mm", 0.1): "0.1mm",
    Conversion("mm", 25.4): "in inch inches",
    Conversion("m"): "m metres meters",
    Conversion("m", 0.3048): "ft feet",
}
_BY_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def find_conversion(unit: str) -> Conversion | None:
    """Return the conversion for a unit as it is written, or None if the unit is not known."""
    plain = re.sub(r"[\s^_°º]", "", unit.lower().replace("³", "3"))
    return _BY_SPELLING.get(plain)


def split_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as "Temp (F)" into a name and a unit. Return (heading, "") if no unit is known.

    The unit is removed from the name, except for a metric one without brackets, as in "rain_mm".
    """
    if match := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]", heading):
        return (match[1], match[2].strip()) if find_conversion(match[2]) else (heading, "")
    match = re.fullmatch(r"(.+)[ _.](\w+)", heading)
    found = find_conversion(match[2]) if match else None
    if not match or not found:
        return heading, ""
    # One letter or "in" may be any word's end, as in "fish_in" or "site_c".
    subject = {"degC": "temp|sst|^t", "mm": "rain|prec|prcp|snow", "m": "height|level|stage|depth"}
    if len(match[2]) < 3 and not re.search(subject.get(found.unit, ""), match[1], re.IGNORECASE):
        return heading, ""
    return heading if found == Conversion(found.unit) else match[1], match[2]


def unit_in_title(title: str) -> str | None:
    """Return the first known unit that a title has in brackets, or None."""
    return next(filter(find_conversion, re.findall(r"\(([^()]+)\)", title)), None)
