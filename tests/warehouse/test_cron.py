"""A schedule that the settings accept runs under Prefect when `status` says that it will."""

import asyncio
import datetime as dt

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from warehouse.errors import SettingsError
from warehouse.settings.cron import split_for_prefect
from warehouse.settings.load import parse_settings


def parse(cron):
    return parse_settings(f'schedule = {{ cron = "{cron}" }}'.encode()).schedule


@pytest.mark.parametrize(
    "cron",
    ["0 2 LW * *", "0 2 * * 5L", "0 2 */2 * 1", "0 2 1 * */2", "0 2-2 * * *", "0 2 * * 1,2#1"],
)
def test_forms_that_prefect_refuses_or_reads_otherwise_are_refused(cron):
    with pytest.raises(SettingsError, match="Prefect would refuse"):
        parse(cron)


@pytest.mark.parametrize(
    "cron",
    ["*/15 4-20 * may-sep mon-fri", "0 2 1,15 * 1", "0 2 L * *", "0 2 * * 1#2", "0 2 */2 * *"],
)
def test_the_usual_forms_are_accepted(cron):
    assert parse(cron).cron == cron


def field(low, high, *special):
    value = st.sampled_from(sorted({low, low + 1, (low + high) // 2, high - 1, high}))
    step = st.sampled_from([1, 2, 3, 10])
    item = st.one_of(
        value.map(str),
        st.builds("{}-{}".format, value, value),
        st.builds("{}/{}".format, value | st.just("*"), step),
        st.builds("{}-{}/{}".format, value, value, step),
        st.sampled_from(["*", *special]),
    )
    return st.one_of(
        st.just("*"), st.just(str(low + 1)), st.lists(item, min_size=1, max_size=2).map(",".join)
    )


CRONS = st.tuples(
    field(0, 59),
    field(0, 23),
    field(1, 31, "L", "LW"),
    field(1, 12, "jan", "dec"),
    field(0, 7, "5L", "1#2", "sun", "fri-sat"),
).map(" ".join)


@pytest.mark.slow
@given(CRONS, st.sampled_from([(1, 1), (2, 27), (12, 30)]))
@example("0 2 */10 * *", (2, 27))
def test_prefect_reads_every_accepted_schedule_as_we_do(cron, day):
    from prefect.server.schemas.schedules import CronSchedule

    try:
        schedule = parse(cron)
    except SettingsError:
        return
    times = [dt.datetime(2027, *day, 23, 58, 30, tzinfo=dt.UTC)]
    for _ in range(8):
        times.append(schedule.next_after(times[-1]))
    theirs = {
        time
        for part in split_for_prefect(cron)
        for time in asyncio.run(CronSchedule(cron=part, timezone="UTC").get_dates(8, times[0]))
    }
    assert sorted(theirs)[:8] == times[1:]
