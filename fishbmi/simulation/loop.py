"""The simulation: the one time loop behind the BMI, the command line and the study tools."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from typing import Self

import numpy as np

from fishbmi.basics.arrays import Floats, State, identical, nest, unnest
from fishbmi.basics.clock import Step
from fishbmi.config import Config
from fishbmi.forcing.remembering import Memories
from fishbmi.forcing.water import Forcing
from fishbmi.habitat.exposure import Exposure
from fishbmi.habitat.scoring import Habitats
from fishbmi.habitat.survey import Conditions, Sample
from fishbmi.population.management import Management
from fishbmi.population.model import AnyModel, Setting
from fishbmi.population.registry import model_class
from fishbmi.population.reordered import in_best_order
from fishbmi.simulation import assembly
from fishbmi.simulation.domain_cache import DomainCache
from fishbmi.simulation.first_year import Rehearsal, usual_changes
from fishbmi.simulation.needs import declare_needs
from fishbmi.simulation.share import Share
from fishbmi.space.cells import Cells
from fishbmi_adapters.errors import InputError, collect_warnings, warn

_SCANNED_BEFORE_A_RUN = 1e8  # values of a file variable; about a second's reading


class Simulation:
    """A run of one config. Times are milliseconds since its start.

    Forcing is added to the current step only when a record ends, an input changes or the step
    ends. How often a host stops the clock in between therefore changes no digit of the result.

    Parameters
    ----------
    config
        The checked config.
    scan_all
        Look for gaps and impossible values in every record of even the largest files.
    cache
        Lets runs that follow one another share the domain. Its owner closes it.
    share
        Run only this share of a network's separate basins.
    outline
        Only check and describe a run that is left to its shares, so that no size is too large.
    """

    #: The clock, and the fish step that it is in.
    time: int
    step: Step
    #: Is shown the habitat of each step that ends, and must not keep its arrays.
    on_step: Callable[[Step, Exposure], None] | None = None
    _counted: int  # the forcing up to here has been added to the step
    _covered = 0  # the forcing is known to reach this far

    def __init__(
        self,
        config: Config,
        *,
        scan_all: bool = False,
        cache: DomainCache | None = None,
        share: Share | None = None,
        outline: bool = False,
    ) -> None:
        self.config, self._origin = config, config.origin
        #: Every warning so far.
        self.warnings: list[str] = list(config.origin.warnings)
        with ExitStack() as files, self.reporting():
            cache = cache or files.enter_context(closing(DomainCache()))
            cells = share.cells if share else cache.cells(config.domain)
            self._share = share
            forcing = self._open_forcing(config, cells, files)
            self.forcing, self.cells, self.clock = forcing, forcing.cells, forcing.clock
            self.habitats = Habitats(config.species, forcing)
            needs = declare_needs(config, forcing, self.habitats)
            self._memories = Memories(forcing.used.values())
            self._spin_up_years = round(config.time.spin_up.months / 12)
            self._try_forcing(np.inf if scan_all else _SCANNED_BEFORE_A_RUN)

            self.patches = share.patches(config) if share else cache.patches(config.domain, forcing)
            self.patches.held = 0 if outline else self.patches.count
            self._survey = needs.survey(self.habitats, forcing, self.patches)
            self.fast_water = self._survey.fast_water
            self._population = self._build_model()
            self.management = Management(config.management, self._population)
            self._random = np.random.default_rng(config.seed)
            self._started = False
            self._rewind()
            self._survey.follow_a_spin_up(self._spin_up_years > 0)
            self._files = files.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Release the input files."""
        self._files.close()

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Keep the warnings of whatever runs inside, and name the config in its errors."""
        try:
            with collect_warnings(self.warnings):
                yield
        except InputError:
            with self._origin.naming():  # only now, as a small run comes here at each step
                raise

    @property
    def model(self) -> AnyModel:
        """The population model, for what does not depend on its state."""
        return self._population

    def population(self) -> AnyModel:
        """Return the population model as of the last step's end."""
        if not self._started:
            with self.reporting():
                self._start()
        return self._population

    def conditions(self, time: int | None = None) -> Conditions:
        """Return the habitat now or, if no host sets the water, at any `time`."""
        with self.reporting():
            return self._survey.conditions(self.time if time is None else time)

    def set_inputs(self, values: Mapping[str, Floats]) -> bool:
        """Give coupled variables new values from now on, or raise and change nothing.

        The arrays are copied. Before the clock has moved, this equals configuring the values.
        Returns whether any value is new.
        """
        hosted = self.forcing.hosted
        changed = {
            name: np.array(new)
            for name, new in values.items()
            if not identical(new, hosted[name].values)
        }
        if not changed:
            return False
        before = self.state(copy=False)
        try:
            with self.reporting():
                pending = self._sample(self.time) if self._counted < self.time else None
                self._memories.before_setting(changed, self.time)
                self.forcing.swap_inputs(changed)
                self._survey.sample(self.time, self.step)
                if pending is not None:
                    self._survey.add(pending, self._counted, self.time, self.step)
            self._counted = self.time
            self._started &= self.time > 0
        except BaseException:
            self.restore(before)
            raise
        return True

    def begin_record(self) -> None:
        """Take the water of now as a record, new or not, so that the next fall is timed from it."""
        if self._counted < self.time:
            with self.reporting():
                self._survey.add(self._sample(self.time), self._counted, self.time, self.step)
        self._counted = self.time
        self.fast_water.mark_record()

    def falls(self) -> State:
        """Return the outputs on the fall of the water level, up to the record of now."""
        self.population()
        with self.reporting():
            return self.fast_water.falls(self._counted, self.time)

    def check_forcing(self) -> None:
        """Raise `InputError` if a wet cell's forcing is missing or impossible now."""
        with self.reporting():
            for name in self.forcing.used:
                self.forcing.read(name, self.time)

    def advance_to(self, time: int) -> None:
        """Move the clock forward to `time`, taking each fish step that ends on the way."""
        with self.reporting():
            self._require_forcing(time)
            self.population()
            self._run_to(time)

    def state(self, *, copy: bool = True) -> State:
        """Return everything that a run of the same config needs to carry on from here.

        Without `copy` the populations' arrays are the live ones, valid until the step ends.
        """
        state = nest("survey", self._survey.state()) | nest("managed", self.management.state())
        state |= nest("input", {name: field.values for name, field in self.forcing.hosted.items()})
        state |= nest("memory", self._memories.state())
        state["clock"] = np.array([self.time, self._counted, self.step.start])
        if self._started:
            live = self._population.state()
            if copy and self._population.changes_in_place:
                # np.copy keeps the layout in memory, on which the order of a sum depends.
                live = {name: np.copy(values) for name, values in live.items()}
            state |= nest("population", live)
            state["random"] = np.array(json.dumps(self._random.bit_generator.state))
        return state

    def restore(self, state: State) -> None:
        """Go back, or forward, to a `state`, whose arrays are taken over."""
        self.time, self._counted, step_start = (int(time) for time in state["clock"])
        self.step = self.clock.step_from(step_start)
        self._require_forcing(self.time)
        self._survey.restore(unnest("survey", state))
        self.management.restore(unnest("managed", state))
        self.forcing.swap_inputs(unnest("input", state))
        self._memories.restore(unnest("memory", state))
        self._started = "random" in state
        if self._started:
            self._population.restore(unnest("population", state))
            self._random.bit_generator.state = json.loads(str(state["random"]))

    def state_to_store(self) -> State:
        """Return the `state` as a checkpoint holds it, with the patches in the file's order."""
        state = self.state(copy=False)
        return state | nest("population", self._population.for_file(unnest("population", state)))

    def restore_stored(self, state: State) -> None:
        """Go to a `state_to_store`."""
        fish = self._population.from_file(unnest("population", state))
        self.restore(state | nest("population", fish))

    def _try_forcing(self, budget: float) -> None:
        first_year = self.clock.anniversary(1) if self._spin_up_years else 0
        self._require_forcing(max(self.clock.end, first_year))
        assembly.try_forcing(self.forcing, budget)

    def _build_model(self) -> AnyModel:
        config, kind = self.config, model_class(self.config.model.kind)
        setting = Setting(config.model, config.species, self.patches, self.clock)
        # The harm that fast water does is kept by cell, in the file's order.
        model = kind(setting) if self.fast_water.maps else in_best_order(kind, setting)
        if model.counts_fish and not (self._spin_up_years or model.settles):
            assembly.warn_of_a_low_start(self.forcing)
        return model

    def _require_forcing(self, time: int) -> None:
        if time > self._covered:
            for field in self.forcing.used.values():
                field.prepare(0, time)
            self._covered = time

    def _rewind(self) -> None:
        """Set the clock back to the start. What lasts, such as a dry spell, carries on."""
        self.time, self._counted, self.step = 0, 0, self.clock.step_from(0)

    def _start(self) -> None:
        self._survey.restore({})
        self._memories.restore({})
        self._survey.follow_a_spin_up(False)
        try:
            self._populate()
            for _ in range(self._spin_up_years):
                self._run_to(self.clock.anniversary(1))
                self._memories.carry_back(self.time)
                self._rewind()
                self._survey.follow_a_spin_up(True)
        finally:
            self._rewind()
            self._survey.follow_a_spin_up(self._spin_up_years > 0)
        self._population.end_spin_up()
        self.fast_water.end_spin_up()
        self._started = True

    def _populate(self) -> None:
        self._random = np.random.default_rng(self.config.seed)
        self._population.start(self._survey.starting_exposure(), self._random)
        if self._population.settles:
            self._settle()
        if split := self.patches.split_by_land(self.forcing.wetted_area(0)):
            warn(
                f"in {split} patches the water starts in separate pools, which share their fish. "
                "To keep them apart, use smaller patches, or give the forcing a depth to follow."
            )

    def _settle(self) -> None:
        """Settle the fish on the first year's water, without the changes that will not return."""
        config, forcing, survey = self.config, self.forcing, self._survey
        with ExitStack() as files:
            if len(usual := usual_changes(config.changes, self.clock)) < len(config.changes):
                with collect_warnings([], quietly=True):  # the run's own forcing has given them
                    usual_config = config.model_copy(update={"changes": usual})
                    forcing = self._open_forcing(usual_config, self.cells, files)
                    habitats = Habitats(config.species, forcing)
                    needs = declare_needs(usual_config, forcing, habitats)
                    survey = needs.survey(habitats, forcing, self.patches)
                forcing.swap_inputs(
                    {name: self.forcing.hosted[name].values for name in forcing.hosted}
                )
            rehearsal = Rehearsal(survey, forcing, config.model.dry_tolerance.typical > 0)
            self._population.settle(rehearsal)
        self._survey.restore(rehearsal.carried)
        self._memories.restore({})

    def _open_forcing(self, config: Config, cells: Cells, files: ExitStack) -> Forcing:
        if self._share is None:
            return assembly.chain_forcing(config, cells, files)
        return assembly.add_entries(config, self._share.chain(config), files)

    def _run_to(self, time: int) -> None:
        while self._counted < time:
            if (stop := min(self.step.end, self._survey.next_change(self._counted))) > time:
                break
            reached = self._survey.add_stretch(self._counted, time, self.step)
            if reached > self._counted:
                self._counted = reached
                continue
            self._survey.add(self._sample(stop), self._counted, stop, self.step)
            self._counted = stop
            if stop == self.step.end:
                exposure = self._survey.finish(self.step)
                if self._started:  # the spin-up is left unmanaged
                    self.management.apply(self.step, exposure)
                if self.on_step is not None:
                    self.on_step(self.step, exposure)
                self._population.advance(self.step, exposure, self._random)
                self.fast_water.book(exposure.harm, self._population.has_eggs())
                self.step = self.clock.step_from(stop)
        self.time = time

    def _sample(self, until: int) -> Sample:
        # The middle stands for the whole interval, whether records hold or are interpolated.
        return self._survey.sample((self._counted + until) // 2, self.step)
