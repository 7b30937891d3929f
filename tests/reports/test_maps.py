import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from reports.charts.coastline import SIZE, Frame, outline_land
from reports.charts.maps import plot_estimate_map, spread_out

PLACES = st.lists(st.tuples(st.floats(-180, 360), st.floats(-55, 75)), min_size=1, max_size=8)


@given(PLACES)
def test_every_place_is_within_the_map_and_north_is_up(places):
    longitudes, latitudes = np.array(places).T
    drawn = Frame.around(longitudes, latitudes).project(longitudes, latitudes)
    assert ((drawn > 0) & (drawn < SIZE)).all()
    assert (np.diff(drawn[np.argsort(latitudes), 1]) <= 1e-9).all()


def test_kamchatka_is_drawn_west_of_alaska():
    longitudes, latitudes = np.array([158.0, -158.0, 202.0]), np.array([53.0, 59.0, 59.0])
    west, east, same = Frame.around(longitudes, latitudes).project(longitudes, latitudes)[:, 0]
    assert west < east == pytest.approx(same)


def is_on_land(point, rings):
    """Count the shores that a line due east from the point crosses."""
    crossings = 0
    for ring in map(np.array, rings):
        (x1, y1), (x2, y2) = ring[:-1].T, ring[1:].T
        spans = (y1 > point[1]) != (y2 > point[1])
        at = x1[spans] + (point[1] - y1[spans]) * (x2 - x1)[spans] / (y2 - y1)[spans]
        crossings += (at > point[0]).sum()
    return crossings % 2 == 1


@pytest.mark.parametrize(
    ("land", "sea"),
    [
        ([(-153.4, 57.4), (-147.7, 64.8), (-125.5, 49.6)], [(-145, 55), (-160, 57.5)]),
        ([(158.5, 55.0), (-175.0, 66.5), (-160.0, 61.0)], [(180, 58), (150, 55)]),
        ([(9.0, 61.0), (-4.0, 57.0)], [(2, 57), (-12, 60)]),
    ],
    ids=["Kodiak, Fairbanks, Vancouver Island", "across the Bering Sea", "Norway, Scotland"],
)
def test_known_places_are_on_land_or_at_sea(land, sea):
    longitudes, latitudes = np.array([*land, *sea], float).T
    frame = Frame.around(longitudes, latitudes)
    rings = outline_land(frame)["geometry"]["coordinates"]
    found = [is_on_land(point, rings) for point in frame.project(longitudes, latitudes)]
    assert found == [True] * len(land) + [False] * len(sea)


@settings(max_examples=40)
@given(st.floats(-135, -122), st.floats(46, 58))
def test_montana_stays_on_land_wherever_the_map_is_cut(longitude, latitude):
    longitudes, latitudes = np.array([-110, longitude]), np.array([46, latitude])
    frame = Frame.around(longitudes, latitudes)
    rings = outline_land(frame)["geometry"]["coordinates"]
    assert is_on_land(frame.project(longitudes, latitudes)[0], rings)
    # Where it is cut, the land runs along the edge. No long side crosses the map.
    sides = np.abs(np.vstack([np.diff(ring, axis=0) for ring in rings]))
    assert sides.min(axis=1).max() < SIZE / 10


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=2, max_size=40))
def test_no_symbol_covers_another_and_none_is_moved_without_need(places):
    places = np.array(places, float)
    spread = spread_out(places, 8)
    assert pdist(spread).min() > 7.9
    assert (spread[0] == places[0]).all()
    assert (spread_out(spread, 7.9) == spread).all()


def test_a_crowd_near_the_edge_stays_within_the_map():
    spread = spread_out(np.full((60, 2), SIZE - 20.0), 8)
    assert (pdist(spread).min() > 7.9, spread.max() <= SIZE - 4) == (True, True)


def test_an_estimate_needs_two_places_for_a_map_and_says_how_many_it_has():
    rows = pd.DataFrame({"name": list("abc"), "estimate": 1.0, "lower": 0.0, "upper": 2.0})
    rows["latitude"] = 50.0
    assert list(plot_estimate_map("", rows.assign(longitude=[-125, None, None]), "")) == []
    (chart,) = plot_estimate_map("Map", rows.assign(longitude=[-125, -124, None]), "")
    assert chart.title == "Map (2 of 3 stocks have coordinates)"
