"""Turning what the shares of a network warn of into what is true of all of it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from fishbmi.simulation import Simulation
from fishbmi.studies.store import Finished
from fishbmi_adapters.errors import InputError, warn

_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:]{5,8})?")
_WET_CELLS = re.compile(r" \(\d+ of \d+ wet cells[^)]*\)")
_REACHES = re.compile(r"([a-z' ]+) in (\d[\d,]*) of \d[\d,]* reaches")


def form_of(message: str) -> str:
    """Return a warning without its figures. The key in front is kept as it is."""
    key, _, text = message.partition(": ") if ": " in message else ("", "", message)
    return key + re.sub(r"-?\d(?:[\d.,:eT+-]*\d)?", "#", text)


def warn_for_shares(
    whole: Simulation, shares: Sequence[Finished], had_fish: Mapping[str, Sequence[bool]]
) -> None:
    """Issue the shares' warnings as the `whole` network's.

    Most say that something happens somewhere, and hold if any share says so. One that is said
    `Everywhere` holds only if all do, leaving out the shares that never `had_fish` of its species.
    """
    alike: dict[str, dict[int, str]] = {}
    everywhere = set()
    for number, share in enumerate(shares):
        for place, message in enumerate(share.warnings):
            # What follows the second colon is the reasons, which each share has its own of.
            claim = ": ".join(message.split(": ")[:2]) if place in share.everywhere else message
            alike.setdefault(form_of(claim), {}).setdefault(number, message)
            everywhere |= {form_of(claim)} if place in share.everywhere else set()
    for form, said in alike.items():
        by_date = sorted(said.values(), key=lambda message: _DATE.findall(message)[:1])
        if form in everywhere:
            species = by_date[0].partition(": ")[0].removeprefix("species.")
            had = had_fish.get(species, ())
            needed = [n for n, has in enumerate(had) if has] or range(len(shares))
            if said.keys() >= set(needed):
                _issue(whole, by_date[-1], by_date)
        else:
            _look_again(whole, by_date[0])
            if form not in map(form_of, whole.warnings):
                _issue(whole, by_date[0], by_date)


def _look_again(whole: Simulation, message: str) -> None:
    """Score the whole network on a warning's date, so that it counts the cells itself."""
    if _WET_CELLS.search(message):
        with suppress(InputError):
            whole.conditions(min(map(whole.clock.parse, _DATE.findall(message)), default=0))


def _issue(whole: Simulation, message: str, alike: Sequence[str]) -> None:
    """Issue one share's `message`, with its counts of reaches added up over those `alike`."""
    counts = [clause for other in alike for clause in _REACHES.findall(other)]

    def in_all(clause: re.Match[str]) -> str:
        total = sum(int(count.replace(",", "")) for what, count in counts if what == clause[1])
        return f"{clause[1]} in {total:,} of {whole.cells.count:,} reaches"

    with whole.reporting():
        warn(_REACHES.sub(in_all, _WET_CELLS.sub("", message)))
