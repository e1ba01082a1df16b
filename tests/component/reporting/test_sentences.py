import ast
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fishbmi
import fishbmi_adapters
from fishbmi.reporting.findings.effects import changes, effects_of, the_rest
from fishbmi.reporting.findings.measures import Measure
from fishbmi.reporting.findings.scenarios import described
from fishbmi.reporting.summary import Table
from fishbmi.reporting.trust.warnings import kinds
from fishbmi.reporting.words import percent, plain_keys

ADULTS = Measure("adults", "fish")


def told(before, after, names="abcdefghij"):
    before, after = np.array(before, float), np.array(after, float)
    effects = effects_of(list(names[: before.shape[-1]]), before, after, ADULTS)
    return [*changes(effects, ADULTS), *the_rest(effects, ADULTS)]


def test_the_largest_effect_comes_first_and_like_ones_together():
    assert told([1000] * 6, [900, 1001, 500, 1200, 880, 1000]) == [
        "c lose 50% of their adults, down from 1,000 to 500",
        "d gain 20%",
        "e and a lose 10 to 12%",
        "there is no clear change for b and f",
    ]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (0.0137, 0.5, "a have no adults either way"),
        (0.2, 40, "a go from none to 40 adults"),
        (40, 0.2, "a lose all their adults (there were 40)"),
        (2.0, 2.6, "there is no clear change in adults for a"),
        (10, 45, "a have 4.5 times as many adults, up from 10 to 45"),
        (1e6, 2, "a lose 99.9% of their adults, down from 1 million to 2"),
        (10, np.nan, "there is no figure for a"),
    ],
)
def test_changes_at_the_edges(before, after, expected):
    assert told([before], [after]) == [expected]


def test_a_range_is_of_the_pairs_and_one_that_spans_nothing_is_no_clear_change():
    base = np.full((101, 1), 1000.0)
    spread = np.linspace(0, 1, 101)[:, None]  # whose 5% and 95% points are 0.05 and 0.95
    assert told(base, 500 + 400 * spread) == [
        "a lose 30% of their adults (likely range 12 to 48%), down from 1,000 to 700"
    ]
    assert told(base, 700 + 400 * spread) == [
        "there is no clear change in adults for a (likely range \N{MINUS SIGN}28% to +8%)"
    ]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 0.999), st.floats(0, 1e6)), min_size=1, max_size=6))
def test_less_than_one_fish_never_has_a_percentage(pairs):
    words = " ".join(told(*zip(*pairs, strict=True)))
    assert "%" not in words
    assert "times" not in words


def test_percentages_hide_neither_a_trace_nor_a_remnant():
    assert [percent(x) for x in (0, 1e-5, 0.004, 0.99999, 1)] == [
        *("0%", "under 0.1%", "0.4%", "99.9%", "100%")
    ]


def test_keys_and_scenarios_in_words():
    keys = ["changes[0].minimum", "species.trout.stages.fry.survival", "a.0.b", "a.1.b"]
    assert plain_keys(keys, {"changes": [{"variable": "discharge"}]}) == [
        *("the minimum discharge", "the fry survival of trout", "a.0.b", "a.1.b")
    ]
    warmer = {"changes": [{"variable": "temperature", "add": 2}], "domain": {"barriers": []}}
    assert described(warmer).startswith(
        "The scenario changes the temperature by +2 °C and has its own barriers"
    )


def test_a_wide_table_loses_no_cell_when_it_is_cut():
    row = [str(n) for n in range(14)]
    parts = list(Table("", row, [row]).parts())
    assert all(part.headings[0] == "0" and len(part.headings) <= 7 for part in parts)
    assert [cell for part in parts for cell in part.rows[0][1:]] == row[1:]


def test_every_phrase_that_sorts_a_warning_is_still_in_one():
    texts = [
        node.value
        for package in (fishbmi, fishbmi_adapters)
        for path in Path(package.__file__).parent.rglob("*.py")
        if "reporting" not in path.parts
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    source = "\n".join(texts)
    assert [x for kind in kinds().values() for x in kind["phrases"] if x not in source] == []
