"""benchmarks/nights.py plays the long series."""

import pytest

from tests.simulations.office import Office
from warehouse.loading import load

SEED = 14


@pytest.mark.slow
def test_no_figure_is_lost_doubled_or_changed_without_a_recorded_cause(tmp_path):
    office = Office(tmp_path, seed=SEED)
    for _ in range(45):
        office.play_night()
    wanted = [
        "add",
        "edit",
        "copy",
        "delete",
        "restore",
        "unmount",
        "renamed",
        "cut short",
        "returned",
    ]
    wanted += [
        "publishing stopped",
        "refused for a conflict",
        "gave way",
        "figures removed",
        "figures changed",
    ]
    assert [event for event in wanted if not office.tally[event]] == []


@pytest.mark.slow
def test_the_office_catches_a_loader_that_takes_a_file_cut_short(tmp_path, monkeypatch):
    monkeypatch.setattr(load, "is_cut_short", lambda *_, **__: False)
    office = Office(tmp_path, seed=SEED)
    with pytest.raises(AssertionError):
        for _ in range(45):
            office.play_night()
    assert office.tally["cut"]
