"""Running one member, in whichever process it has been sent to."""

import errno
import json
import signal
import threading
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.config import load_config
from fishbmi.forcing.memory import InMemory
from fishbmi.running import warn_of_no_host
from fishbmi.simulation import Simulation
from fishbmi.simulation.domain_cache import DomainCache
from fishbmi.space.basins import Share
from fishbmi.studies.store import wait_until, writing_member
from fishbmi.version import __version__
from fishbmi_adapters.errors import InputError, InputWarning

#: The data in memory that jobs' configs name, by the text that stands for each.
Data: TypeAlias = Mapping[str, InMemory]

# The netCDF library is not thread-safe, and a user's own cluster may have threads.
_ONE_AT_A_TIME = threading.Lock()
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_domains: dict[str, DomainCache] = {}


class Measure(Protocol):
    """What a study keeps of each member. Its `repr` must say all that it depends on."""

    def __call__(self, simulation: Simulation) -> Iterator[Mapping[str, Floats]]:
        """Advance the simulation, and give the values to keep on the way."""


@dataclass(frozen=True)
class Job:
    """A member's config as JSON, what to keep of it, and where."""

    config: str
    measure: Measure
    folder: Path
    #: The state of the input files. Jobs that agree on it may share a domain.
    inputs: str
    share: Share | None = None
    version: str = __version__


def run_job(job: Job, data: Data) -> str | None:
    """Run a member and keep it. Return why it failed, if it did; a full disk raises."""
    if job.version != __version__:
        return f"the worker has fishbmi {__version__}, not {job.version}. Install the same."
    if not (job.folder.parent.is_dir() or _shows_up(job.folder.parent)):
        return f"the worker does not see {job.folder.parent}. Write to a shared file system."
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the study shows each of them once
        try:
            _run(job, data)
        except Exception as error:
            if isinstance(error, OSError) and error.errno in _DISK_FULL:  # no fault of the member's
                raise InputError(
                    f"{job.folder.parent} cannot be written: {error.strerror}. Make room, and "
                    "give the same command to resume."
                ) from None
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            return kind + str(error).removeprefix("config: ")
    return None


def dask_setup(worker: object) -> None:
    """Leave Ctrl-C to the study, which closes its workers. Dask calls this in each local one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def release_domain() -> None:
    """Close the domain that this process has kept open."""
    with _ONE_AT_A_TIME:
        _release()


def _release() -> None:
    while _domains:
        _domains.popitem()[1].close()


@cache  # so that a folder which is not shared is waited for once, and not for each member
def _shows_up(folder: Path) -> bool:
    return wait_until(folder.is_dir, folder.parent)


def _with_data(data: Data, section: dict[str, Any]) -> dict[str, Any]:
    """Put data in memory back in place of the text that stands for them."""
    text = section.get("data")
    return section | {"data": data[text]} if isinstance(text, str) and text in data else section


def _run(job: Job, data: Data) -> None:
    if job.inputs not in _domains:
        _release()
        _domains[job.inputs] = DomainCache()
    config = load_config(json.loads(job.config, object_hook=partial(_with_data, data)))
    with (
        Simulation(config, cache=_domains[job.inputs], share=job.share) as simulation,
        writing_member(job.folder) as member,
    ):
        warn_of_no_host(simulation)
        for record in job.measure(simulation):
            member.append(record)
        member.finish(simulation.warnings, _has_drawn(simulation))


def _has_drawn(simulation: Simulation) -> bool:
    unused = np.random.default_rng(simulation.config.seed).bit_generator.state
    return bool(json.loads(str(simulation.state(copy=False)["random"])) != unused)
