"""Running one member, in whichever process it has been sent to."""

import errno
import gc
import json
import pickle
import signal
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np

from fishbmi.basics.arrays import Floats
from fishbmi.basics.kernels.backend import as_part_of
from fishbmi.config import Config, load_config
from fishbmi.forcing.memory import InMemory
from fishbmi.running import warn_of_no_host
from fishbmi.simulation import Simulation
from fishbmi.simulation.domain_cache import DomainCache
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
    share: Path | None = None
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
    config = load_config(json.loads(job.config, object_hook=partial(_with_data, data)))
    with _simulation(job, config) as simulation, writing_member(job.folder) as member:
        warn_of_no_host(simulation)
        # What setting a share up warns of has been said, where it is true, of the whole network.
        known = len(simulation.warnings) if job.share else 0
        for record in job.measure(simulation):
            member.append(record)
        member.finish(simulation.warnings[known:], _has_drawn(simulation))


@contextmanager
def _simulation(job: Job, config: Config) -> Iterator[Simulation]:
    if job.share is None:
        if job.inputs not in _domains:
            _release()
            _domains[job.inputs] = DomainCache()
        with Simulation(config, cache=_domains[job.inputs]) as simulation:
            yield simulation
        return
    gc.collect()  # the last share's arrays, which would otherwise lie beside this one's
    wait_until(job.share.exists, job.share.parent)
    with job.share.open("rb") as file:
        share = pickle.load(file)
    with as_part_of(share.out_of), Simulation(config, share=share) as simulation:
        yield simulation


def _has_drawn(simulation: Simulation) -> bool:
    unused = np.random.default_rng(simulation.config.seed).bit_generator.state
    return bool(json.loads(str(simulation.state(copy=False)["random"])) != unused)
