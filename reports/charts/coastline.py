"""The land that a map shows, from the coastline that ships with the package. See coastline.md."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

COASTLINE = Path(__file__).with_name("coastline.npz")
STEPS_PER_DEGREE = 200
"""The file's coordinates are whole numbers of these steps."""
SIZE = 500
"""The side of the square that holds a map's places, in the map's own units, which are about pixels."""
MIN_SPAN_DEGREES = 5.0
"""A map is at least this wide, so that one stock is seen with some of its coast."""
_REACH = (-0.8 * SIZE, -0.25 * SIZE), (1.8 * SIZE, 1.25 * SIZE)
"""The corners of the land that is kept, which fill a screen that is wider or taller than the square."""


def mercator(latitudes: Array) -> Array:
    """Return the northings of the Mercator projection, in degrees of longitude."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitudes, -85, 85)))))


@dataclass(frozen=True)
class Frame:
    """The part of the world that a map shows: its middle, and the map's units per degree of longitude."""

    longitude: float
    northing: float
    scale: float

    @classmethod
    def around(cls, longitudes: Array, latitudes: Array) -> Self:
        """Return the frame that holds these places with a margin. It may span the 180th meridian."""
        east = np.sort(longitudes % 360)
        gaps = np.diff(east, append=east[0] + 360)
        width, west = 360 - gaps.max(), east[(gaps.argmax() + 1) % len(east)]
        north = mercator(latitudes)
        span = max(1.2 * width, 1.2 * np.ptp(north), MIN_SPAN_DEGREES)
        return cls(west + width / 2, (north.min() + north.max()) / 2, SIZE / span)

    def project(self, longitudes: Array, latitudes: Array) -> Array:
        """Return each place's x and y on the map, from the top left corner of the square."""
        return self.place((longitudes - self.longitude + 180) % 360 - 180, mercator(latitudes))

    def place(self, degrees_east: Array, northings: Array) -> Array:
        """Return x and y for points that are this far east of the middle, at these northings."""
        return SIZE / 2 + self.scale * np.column_stack([degrees_east, self.northing - northings])


@cache
def _read_rings() -> tuple[list[Array], Array]:
    """Return each shore as rows of longitude and northing, and its bounds: west, south, east and north."""
    with np.load(COASTLINE) as stored:
        points, starts = stored["steps"].cumsum(axis=1).T / STEPS_PER_DEGREE, stored["starts"]
    points[:, 1] = mercator(points[:, 1])
    bounds = np.hstack([np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)])
    return np.split(points, starts[1:]), bounds


def outline_land(frame: Frame) -> dict[str, Any]:
    """Return the land in and around the frame as a GeoJSON feature, in the map's units."""
    rings, bounds = _read_rings()
    outlines = []
    for turn in (-360, 0, 360, 720):
        shift = turn - frame.longitude
        top_left = frame.place(bounds[:, 0] + shift, bounds[:, 3])
        bottom_right = frame.place(bounds[:, 2] + shift, bounds[:, 1])
        is_seen = (top_left < _REACH[1]).all(axis=1) & (bottom_right > _REACH[0]).all(axis=1)
        for index in np.flatnonzero(is_seen & ((bottom_right - top_left).max(axis=1) > 3)):
            ring = _simplify(frame.place(rings[index][:, 0] + shift, rings[index][:, 1]))
            if len(ring) > 2:
                outlines.append([*ring.tolist(), ring[0].tolist()])
    return {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": outlines}}


def _simplify(ring: Array) -> Array:
    """Return the ring with a point per two units or so, and with what is out of reach moved to the edge."""
    ring = np.clip(ring, *_REACH).round(1)
    cells = ring // 2
    ring = ring[(cells != np.roll(cells, 1, axis=0)).any(axis=1)]
    is_in_line = (ring == np.roll(ring, 1, axis=0)) & (ring == np.roll(ring, -1, axis=0))
    return ring[~is_in_line.any(axis=1)]
