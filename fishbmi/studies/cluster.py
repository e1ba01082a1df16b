"""Running jobs on Dask: in local processes, or on the user's own cluster."""

import logging
import pickle
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from types import ModuleType
from typing import Any

from fishbmi.studies.worker import Data, Job, release_domain, run_job
from fishbmi_adapters.errors import InputError, warn

_LOOPBACK = "127.0.0.1"
_QUEUED = 1024  # jobs that the scheduler holds at a time
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OMP", "MKL", "OPENBLAS", "NUMBA")}
_ONE_THREAD["FISHBMI_THREADS"] = "1"


class Cluster:
    """The cluster at `scheduler`, or else local `workers` for so many `jobs`. `stack` closes it."""

    def __init__(
        self, workers: int | None, scheduler: str | None, jobs: int, stack: ExitStack
    ) -> None:
        from distributed import Client

        address = scheduler
        if address is None:
            stack.enter_context(_script_hidden())
            try:
                address = stack.enter_context(local_cluster(workers, jobs))
            except RuntimeError as error:
                raise InputError(
                    f"no worker processes start here ({error}) Use --workers 1."
                ) from None
        try:
            self._client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Give the address that "
                "'dask scheduler' prints, such as tcp://HOST:8786."
            ) from None
        stack.enter_context(self._client)
        self._sent: dict[frozenset[str], Any] = {}
        if scheduler is not None:
            stack.callback(self._release_domains)
            if not self._client.nthreads():  # type: ignore[no-untyped-call]
                warn(f"the cluster at {address} has no workers yet. Waiting for some.")

    def run(self, jobs: Iterator[Job], data: Data) -> Iterator[tuple[Job, str | None]]:
        """Give each job as it ends, with the reason if it failed."""
        try:
            yield from self._run(jobs, self._send(data) if data else {})
        except InputError:
            raise
        except Exception as error:  # `run_job` raises no other, so the cluster itself is at fault
            raise InputError(
                f"the cluster failed ({type(error).__name__}: {error}). Check that it is up and "
                "that its workers have fishbmi, then give the same command to resume."
            ) from None

    def _send(self, data: Data) -> Any:
        """Send data once for all jobs. Unlike scattered data, a task outlives its worker."""
        if (key := frozenset(data)) not in self._sent:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[key] = self._submit(pickle.loads, pickle.dumps(data))
        return self._sent[key]

    def _submit(self, *call: Any) -> Any:
        return self._client.submit(*call, pure=False)

    def _run(self, jobs: Iterator[Job], data: Any) -> Iterator[tuple[Job, str | None]]:
        from distributed import KilledWorker, as_completed

        queued: dict[Any, Job] = {}
        suspects = []
        ended: Any = as_completed(loop=self._client.loop)  # type: ignore[no-untyped-call]
        while True:
            for job in islice(jobs, _QUEUED - len(queued)):
                queued[future := self._submit(run_job, job, data)] = job
                ended.add(future)
            if not queued:
                break
            job = queued.pop(future := next(ended))
            try:
                yield job, future.result()
            except KilledWorker:
                suspects.append(job)
        # Dask also blames the jobs that only queued behind a deadly one, so try each by itself.
        for job in suspects:
            try:
                yield job, self._submit(run_job, job, data).result()
            except KilledWorker:
                yield job, "its worker died each time, perhaps for lack of memory."

    def _release_domains(self) -> None:
        with suppress(Exception):  # the study's outcome matters more than a worker that has gone
            self._client.run(release_domain)


def local_cluster(workers: int | None, jobs: int) -> Any:
    """Start processes that take one member at a time, and that only this machine can reach."""
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    return LocalCluster(  # type: ignore[no-untyped-call]
        n_workers=min(workers or CPU_COUNT, jobs),
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, by default on the fixed port 8787.
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
        # Dask would pause a worker that is near its share of the memory, and never resume it.
        memory_limit=None,
        silence_logs=logging.CRITICAL,
        env=_ONE_THREAD,
        preload=[run_job.__module__],
    )


@contextmanager
def _script_hidden() -> Iterator[None]:
    """Keep new processes from importing the user's script, which would start the study again."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
