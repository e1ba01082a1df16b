"""The forecast as a whole: learning how far to trust a survey, and the runs that then predict."""

from dataclasses import dataclass, replace

import numpy as np

from fishbmi.basics.arrays import Bools, Floats
from fishbmi.config.written import as_written
from fishbmi.simulation import Simulation
from fishbmi.studies.calibration import sites
from fishbmi.studies.calibration.errors import Counts
from fishbmi.studies.calibration.levels import Levels
from fishbmi.studies.calibration.observations import Observations
from fishbmi.studies.calibration.trials import simulate
from fishbmi.studies.forecast import tuning
from fishbmi.studies.forecast.future import reaching, without_weather
from fishbmi.studies.forecast.updating import Gains, Stage, Updated
from fishbmi.studies.members import Member, Settings
from fishbmi.studies.runner import Runner
from fishbmi_adapters.errors import InputError, warn

#: The kinds of survey that have gains of their own. Species share them, as each alone has too few.
KINDS = ("young", "other")
#: A lone site's level is as good as unknown at first, like those of many.
_LEAST_SITE_VARIANCE = 1.0


@dataclass(frozen=True)
class Forecast:
    """What is expected of each observation, surveyed or not, in the surveys' unit."""

    #: From the surveys of all earlier years, and the ends of its interval.
    ahead: Floats
    low: Floats
    high: Floats
    #: From the surveys of the earlier years that are not held out.
    free: Floats
    #: By (kind of survey, gain), with NaN for one that has no effect.
    gains: Floats
    counts: Counts


class _Filter:
    """Runs that take in some of the surveys."""

    def __init__(self, runner: Runner, settings: Settings, counts: Counts, levels: Levels) -> None:
        self._runner, self._member, self._counts = runner, Member("the forecast", settings), counts
        observed, self._levels = counts.observed, levels
        self._first = np.unique(observed.group, return_index=True)[1]
        self.kind = np.where(observed.of_young, 0, 1)
        # The run learns each site's level as it goes, so that its errors are those of forecasts.
        usual = replace(levels, site=0 * levels.site, stage_at_site=0 * levels.site)
        factor = counts.capacity(usual) * counts.catchability_at(usual)
        self._catchability = factor * counts.per_value

    def expect(self, gains: Floats, seen: Bools, rows: Bools) -> tuple[Floats, Floats]:
        """Return the expected counts of some `rows`, and their doubt, once those `seen` are."""
        observed, levels = self._counts.observed, self._levels
        stages = tuple(
            Stage(
                int(observed["species"][n]),
                Gains(*gains[self.kind[n]].tolist()),
                max(
                    float(levels.site_variance[n] / levels.noise_variance[n]), _LEAST_SITE_VARIANCE
                ),
                float(levels.year_variance[n] / levels.noise_variance[n]),
            )
            for n in self._first
        )
        counts = np.where(seen, self._counts.counts, np.nan)
        by_row = (observed.group, observed.years, self._catchability, counts)
        group, years, catchability, counts_ = (tuple(x[rows].tolist()) for x in by_row)
        measure = Updated(observed.taken(rows).sampled, stages, group, years, catchability, counts_)
        if (outcome := self._runner.run([self._member], measure)[0]) is None:
            raise InputError(self._runner.failures[-1])
        return outcome.read("expected"), outcome.read("doubt")

    def tune(self) -> tuple[Floats, Bools]:
        """Return the gains that suit the fitted years, and which of them have an effect."""
        counts, fitted = self._counts, self._counts.fitted
        standardised = tuning.standardiser(counts, self._levels)

        def residuals(gains: Floats) -> Floats:
            return standardised(self.expect(gains, fitted, fitted)[0])

        surveys, shared = (
            np.bincount(self.kind, x, len(KINDS)) > 0 for x in (fitted, self._levels.year_variance)
        )
        free = tuning.free_gains(shared) & surveys[:, None]
        return tuning.find_gains(residuals, free), free


def forecast_of(
    observed: Observations, held: Bools, runner: Runner, simulation: Simulation, level: float
) -> Forecast:
    """Forecast every observation. Nothing but the fish is learnt from those that are `held`."""
    surveyed, clock = ~np.isnan(observed.values), simulation.clock
    counts = Counts(observed, surveyed & ~held, by_site=True)
    settings = sites.without_capacities(as_written(simulation.config))
    settings, is_known = reaching(settings, clock, int(observed["time"].max()))
    plain = simulate(runner, observed, [settings])[0]
    levels = counts.levels(plain)
    run, every = _Filter(runner, settings, counts, levels), np.ones(held.size, dtype=bool)
    gains, has_effect = run.tune()
    ahead, doubt = run.expect(gains, surveyed, every)
    free = run.expect(gains, counts.fitted, every)[0]

    more = np.zeros(held.size)
    if not is_known:
        calm = simulate(runner, observed, [without_weather(settings)])[0]
        weather = observed.rows.assign(value=counts.scaled(plain * counts.catchability(plain)))
        weather["value"] -= counts.scaled(calm * counts.catchability(calm))
        by_stage = (weather["value"] ** 2).where(counts.fitted).groupby(observed.group)
        more = np.where(observed["time"] > clock.end, by_stage.transform("mean"), 0)
    width = tuning.half_widths(counts, ahead, doubt, more, level)
    if np.isnan(width).any():
        warn(
            "some stages have too few surveys to show how wrong a forecast is, and get no interval."
        )
    ends = [np.maximum(np.expm1(np.log1p(ahead) + side * width), 0) for side in (-1, 1)]
    low, high = np.round(ends) if observed.kind == "catch" else ends
    ahead, low, high, free = (x / counts.per_value for x in (ahead, low, high, free))
    return Forecast(ahead, low, high, free, np.where(has_effect, gains, np.nan), counts)
