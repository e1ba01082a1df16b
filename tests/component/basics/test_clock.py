import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import DAY
from fishbmi import InputError
from fishbmi.basics.clock import Clock, Duration, TimeSettings


def steps(**settings):
    clock = Clock(TimeSettings(**settings))
    found = [clock.step_from(0)]
    while found[-1].end < clock.end:
        found.append(clock.step_from(found[-1].end))
    return clock, found


def test_months_keep_their_day_where_they_have_it():
    clock, found = steps(start="2000-01-31", end="2000-05-01", step="1 month")
    ends = [clock.text(step.end) for step in found]
    assert ends == ["2000-02-29", "2000-03-31", "2000-04-30", "2000-05-01"]


def test_a_start_on_29_february():
    clock, found = steps(start="2000-02-29", end="2004-02-29")
    assert [clock.text(step.end)[5:] for step in found] == ["02-28", "02-28", "02-28", "02-29"]
    assert all(step.years == 1 for step in found)


def test_a_360_day_calendar():
    _, found = steps(start="2000-02-30", end="2001-02-30", step="1 month", calendar="360_day")
    assert [step.end - step.start for step in found] == [30 * DAY] * 12


def test_a_sixteenth_of_a_month():
    _, found = steps(start="2001-02-01", end="2001-03-01", step="0.0625 month")
    assert [step.end - step.start for step in found] == [1.75 * DAY] * 16


@given(
    st.dates().filter(lambda date: 1000 < date.year < 9000),
    st.sampled_from(["7 days", "100 h", "1 month", "5 months", "0.3 month", "365 d", "1 year"]),
)
def test_steps_fill_each_model_year_exactly(start, step):
    _, found = steps(start=start, end=f"{start.year + 3}-12-31", step=step)
    for year in range(3):
        own = [step for step in found if step.year == year]
        assert sum(step.years for step in own) == pytest.approx(1)
        assert [step.starts_year for step in own] == [True] + [False] * (len(own) - 1)
        assert [step.ends_year for step in own] == [False] * (len(own) - 1) + [True]


@pytest.mark.parametrize(
    ("text", "seconds"), [("2000 s", 2000), ("1.5 hours", 5400), ("2d", 172800), ("1 Week", 604800)]
)
def test_durations(text, seconds):
    assert Duration.parse(text).milliseconds == 1000 * seconds
    assert Duration.parse(str(Duration.parse(text))) == Duration.parse(text)


@pytest.mark.parametrize("text", [30, "5 ms", "1 m", "-1 day", "1,5 days", "yearly"])
def test_doubtful_durations_are_refused(text):
    with pytest.raises(InputError):
        Duration.parse(text)
