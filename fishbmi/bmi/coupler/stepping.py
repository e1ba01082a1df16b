"""The coupler: two clocks, and the exchange between them."""

import math
import os
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any, Self, cast

from fishbmi.basics.clock import Duration
from fishbmi.basics.schema import under
from fishbmi.bmi.component import MILLISECONDS, Component, engine_of
from fishbmi.bmi.coupler.host import as_domain, value_count
from fishbmi.bmi.coupler.transfer import Link, Transfer, places_of, read_links
from fishbmi.bmi.fish import FishBmi, FishEngine
from fishbmi.bmi.water_config import read_keys
from fishbmi.config import Config, ConfigSource, load_config
from fishbmi_adapters.errors import InputError, collect_warnings
from fishbmi_adapters.units import convert


class Coupler:
    """Steps a host model and the fish together, one way: the fish do not act on the water.

    The host's present is the fish's start. Its values hold from one exchange to the next, as a
    file's records do. Use the coupler in a ``with`` block, or call `finalize`.

    Parameters
    ----------
    host
        Any initialised model with a BMI.
    config
        The fish's config, which declares its inputs ``coupled``. If it gives no grid, the fish
        take that of the first of `variables` that has one.
    variables
        Each fish variable to the host's name for it, or to ``{"name": ..., "units": ...,
        "match": ..., "uncovered": ...}`` with the meanings that these have for a file.
    every
        The time between exchanges, such as ``"10 min"``. By default, each of the host's steps.
    time_units
        The unit of the host's clock, in place of the one that it states.
    checkpoint
        A file from `FishBmi.save_checkpoint`. The host's present is then the checkpoint's time.

    Attributes
    ----------
    fish : FishBmi
        The fish, for reading outputs and setting any other inputs.
    """

    def __init__(
        self,
        host: Any,
        config: ConfigSource,
        variables: Mapping[str, str | Mapping[str, str]],
        *,
        every: str | None = None,
        time_units: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> None:
        self._host, links = host, read_links(host, variables)
        with under("every"):
            self._every = Duration.parse(every or 0)
        units, _, epoch = str(time_units or host.get_time_units()).partition(" since ")
        with under("time_units: the host's clock"):
            self._host_unit = float(convert(1.0, units, "ms"))
        self.fish = FishBmi()
        self.fish.initialize(_with_domain(config, host, links))
        self._engine = engine = cast(FishEngine, engine_of(self.fish))
        self._fish_unit = MILLISECONDS[self.fish.get_time_units()]
        with ExitStack() as on_failure, collect_warnings(engine.warnings):
            on_failure.callback(engine.close)  # not finalize, which would replace a result
            if checkpoint is not None:
                self.fish.load_checkpoint(checkpoint)
            self._began = host.get_current_time(), engine.time
            self._check_dates(epoch)
            self._transfer = Transfer(host, links, engine)
            self._passed_at: float | None = None
            self._exchange()
            on_failure.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        # After a failure, an earlier result is not replaced unless the caller finalizes.
        if failure is None:
            self.finalize()

    def update_until(self, time: float) -> None:
        """Take the fish to `time`, in their `get_time_units`, and the host at least as far."""
        fish, engine = self.fish, self._engine
        if not fish.get_current_time() <= time < math.inf:
            return fish.update_until(time)  # which says what is wrong with the time
        target = round(time * self._fish_unit)
        if target > self._host_end():
            raise InputError(
                f"The host ends on {engine.clock.text(int(self._host_end()))}, before "
                f"{engine.clock.text(target)}. Run the host for longer, or the fish for less."
            )
        while engine.time < target:
            if self._host_now() <= engine.time:
                self._exchange()
                self._advance_host()
            if (reached := self._host_now()) > engine.time:
                fish.update_until(time if reached >= target else reached / self._fish_unit)
        if self._host_now() <= target:
            self._exchange()
        return fish.update_until(time)

    def run(self) -> None:
        """Go to the end of the fish's config."""
        self.update_until(self.fish.get_end_time())

    def finalize(self) -> None:
        """Finalize the fish, which writes any result file. The host stays yours to finalize."""
        self.fish.finalize()

    def _on_our_clock(self, host_time: float) -> int:
        return int(round((host_time - self._began[0]) * self._host_unit) + self._began[1])

    def _host_now(self) -> int:
        return self._on_our_clock(self._host.get_current_time())

    def _host_end(self) -> float:
        with suppress(NotImplementedError):
            end = self._host.get_end_time()
            if end is not None and 0 < (end - self._host.get_start_time()) < 1e30:
                return self._on_our_clock(end)
        return math.inf  # a host may leave it open

    def _exchange(self) -> None:
        if (now := self._host.get_current_time()) != self._passed_at:
            with under(f"On {self._engine.clock.text(self._engine.time)}"):
                for name, values in self._transfer.read().items():
                    self.fish.set_value(name, values)
            self._passed_at = now

    def _advance_host(self) -> None:
        host, clock = self._host, self._engine.clock
        before, until = host.get_current_time(), self._host_now()
        if self._every.typical:
            until = int(min(clock.next_tick(self._every, until), self._host_end()))
            with suppress(NotImplementedError):
                host.update_until(self._began[0] + (until - self._began[1]) / self._host_unit)
        # A host of whole steps may stop short, and one with no update_until does not move at all.
        while (now := host.get_current_time()) == before or self._host_now() < until:
            host.update()
            if not host.get_current_time() > now:
                raise InputError(f"The host's update() leaves its clock at {now}. Check its step.")

    def _check_dates(self, epoch: str) -> None:
        """Refuse a host that knows its date, if that is not the fish's."""
        host, clock, now = self._host, self._engine.clock, self._engine.time
        if isinstance(host, Component):
            theirs = engine_of(host).clock.text(engine_of(host).time)
        elif epoch:
            import cftime

            with under("time_units"):
                try:
                    elapsed = round(self._began[0] * self._host_unit)
                    date = cftime.num2date(elapsed, f"ms since {epoch}", clock.calendar)
                except ValueError:
                    raise InputError(f"'{epoch}' is no date. Give the unit alone.") from None
            theirs = clock.text(clock.time_of(date))
        else:
            return
        if theirs != clock.text(now):
            raise InputError(
                f"The host is at {theirs} and the fish at {clock.text(now)}. Change time.start, "
                "or advance the host first."
            )


def _with_domain(config: ConfigSource, host: Any, links: Mapping[str, Link]) -> Config:
    domain = read_keys(config)[2].get("domain") or {}
    if not isinstance(domain, Mapping) or domain.keys() & {"path", "synthetic", "grid"}:
        return load_config(config)
    gridded = [link.name for link in links.values() if value_count(host, link.name) > 1]
    if not gridded:
        raise InputError("The host's variables are single numbers, so give the config a domain.")
    with under(f"The host's {gridded[0]} cannot give the domain"):
        places = places_of(host, gridded[0])
        overrides: dict[str, Any] = {"domain.grid": as_domain(places)}
    if "crs" in places.attrs and "crs" not in domain:
        overrides["domain.crs"] = places.attrs["crs"]
    return load_config(config, overrides=overrides)
