"""Running any study's members: in this process, in local ones, or on a Dask cluster."""

import logging
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from typing import Any, Self

from fishbmi.config import Config
from fishbmi.results.guard import check_output
from fishbmi.results.storage import claim, give_up
from fishbmi.studies import store
from fishbmi.studies.members import Member
from fishbmi.studies.store import Finished
from fishbmi.studies.worker import Job, Measure, release_domain, run_job
from fishbmi_adapters.errors import InputError, require, warn

_LOOPBACK = "127.0.0.1"
_QUEUED = 1024  # jobs that the scheduler holds at a time
_SHOWN_FAILURES = 5
_ONE_THREAD = {f"{pool}_NUM_THREADS": "1" for pool in ("OMP", "MKL", "OPENBLAS", "NUMBA")}
_ONE_THREAD["FISHBMI_THREADS"] = "1"


class Runner:
    """Runs the members of one study, and keeps count of how they fared.

    Parameters
    ----------
    result
        The study's result file. Members are kept in a folder beside it.
    workers
        The number of local processes; one per core if None. With 1, this process does the work.
    scheduler
        The address of a Dask cluster to use instead. Its workers must see the same files.
    progress
        Is told the fraction of the current members that are done.
    """

    def __init__(
        self,
        result: Path,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        if workers is not None and scheduler is not None:
            raise InputError("give either --workers or --scheduler. A cluster has its own workers.")
        if workers != 1:
            require("distributed", "studies", "A study without '--workers 1'")
        self.result, self.folder = result, result.absolute().with_name(f"{result.stem}.members")
        #: How many members were asked for, and how many of those had been kept from before.
        self.count = self.reused = 0
        #: Each failed member, with its parameters and the reason.
        self.failures: list[str] = []
        self.warnings: list[str] = []
        #: Whether any member drew random numbers.
        self.stochastic = False
        #: All that the study reads.
        self.reads: list[Path] = []
        self._workers, self._scheduler, self._progress = workers, scheduler, progress
        self._inputs: list[Path] = []
        self._fingerprint = ""
        self._used: set[str] = set()
        self._warned: set[str] = set()
        self._client: Any = None
        self._open, self._claimed = ExitStack(), ExitStack()
        self._open.callback(release_domain)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._claimed:
            self._open.close()
            if error is None and self._used:
                store.prune(self.folder, self._used)
        with suppress(OSError):
            self.folder.rmdir()  # if nothing was kept

    def table_path(self, name: str) -> Path:
        """Return where one of the study's tables is written."""
        return self.result.with_name(f"{self.result.stem}-{name}.csv")

    def prepare(
        self, configs: Sequence[Config], outputs: Iterable[Path] = (), reads: Iterable[Path] = ()
    ) -> None:
        """Note what the `configs` read and the study itself `reads`, and guard every output."""
        self.reads += [*(file for config in configs for file in config.origin.files), *reads]
        self._inputs = store.input_files(configs)
        self._fingerprint = store.fingerprint(self._inputs)
        for path in (self.result, *outputs):
            check_output(path, self.reads)
        try:
            self._claimed.callback(give_up, claim(self.folder / "lock", wait=False))
        except BlockingIOError:
            raise InputError(f"another study is writing {self.result}. Name another.") from None
        self._show(message for config in configs for message in config.origin.warnings)

    def check_space(self, size: int, what: str, fix: str) -> None:
        """Refuse `what` if its `size` (bytes), less the members kept already, would not fit."""
        kept = sum(file.stat().st_size for file in self.folder.glob("*/*"))
        if size - kept > (free := shutil.disk_usage(self.folder).free):
            raise InputError(
                f"{what} would take {size / 1e9:.3g} GB, and {self.folder.parent} has "
                f"{free / 1e9:.3g} GB free. {fix}, with output.every or output.variables."
            )

    def run(self, members: Sequence[Member], measure: Measure) -> list[Finished | None]:
        """Run the members that are not kept already. A failed one is reported, and gives None."""
        common = store.digest(self._fingerprint, measure)
        names = [store.digest(common, member.as_json(), member.share) for member in members]
        new = set(names) - self._used  # a search comes back to some of its members
        self._used |= new
        finished = {name: store.find_member(self.folder / name) for name in names}
        waiting = {name: m for name, m in zip(names, members, strict=True) if not finished[name]}
        self.count += sum(name in new for name in names)
        self.reused += sum(name in new and name not in waiting for name in names)

        jobs = (
            Job(member.as_json(), measure, self.folder / name, self._fingerprint, member.share)
            for name, member in waiting.items()
        )
        reasons = {}
        for done, (job, reason) in enumerate(self._execute(jobs, len(waiting)), start=1):
            finished[job.folder.name] = store.find_member(job.folder)
            reasons[job.folder.name] = reason or f"{job.folder} cannot be read back."
            if self._progress:
                self._progress(1 - (len(waiting) - done) / len(members))
        if store.fingerprint(self._inputs) != self._fingerprint:
            raise InputError("an input file changed while the members ran. Run the study again.")

        for member, name in zip(members, names, strict=True):
            if outcome := finished[name]:
                self.stochastic |= outcome.stochastic
                self._show(outcome.warnings)
            elif name in new:
                self._fail(f"{member} failed: {reasons[name]}")
        if len(self.failures) == self.count:
            raise InputError(f"every member failed. {self.failures[0]}")
        return [finished[name] for name in names]

    def effort(self) -> str:
        """Say how many members ran, and how they fared; nothing if there were none."""
        counts = [f"{self.count} runs"]
        counts += [f"{self.reused} of them from before"] if self.reused else []
        if self.failures:
            counts.append(f"{len(self.failures)} failed (see 'failures' in the result)")
        kept = f"They are kept in {self.folder.name}, which you may delete."
        return f"{', '.join(counts)}. {kept}" if self.count else ""

    def warn(self, message: str) -> None:
        """Issue a warning, and keep it for the result."""
        if message not in self.warnings:
            self.warnings.append(message)
            warn(message)

    def _show(self, messages: Iterable[str]) -> None:
        earlier = set(self._warned)
        for message in messages:
            # Members repeat a warning with their own figures. The key in front tells them apart.
            key, _, text = message.partition(": ") if ": " in message else ("", "", message)
            if (form := key + re.sub(r"\d[\d.,e+-]*", "#", text)) not in earlier:
                self._warned.add(form)
                self.warn(message)

    def _fail(self, message: str) -> None:
        self.failures.append(message)
        if len(self.failures) <= _SHOWN_FAILURES:
            warn(message)

    def _execute(self, jobs: Iterator[Job], count: int) -> Iterator[tuple[Job, str | None]]:
        """Give each job as it ends, with the reason if it failed."""
        if self._workers == 1 or not count:
            yield from ((job, run_job(job)) for job in jobs)
            return
        self._client = self._client or self._connect(count)
        try:
            yield from _on_cluster(self._client, jobs)
        except InputError:
            raise
        except Exception as error:  # `run_job` raises no other, so the cluster itself is at fault
            raise InputError(
                f"the cluster failed ({type(error).__name__}: {error}). Check that it is up and "
                "that its workers have fishbmi, then give the same command to resume."
            ) from None

    def _connect(self, jobs: int) -> Any:
        from distributed import Client

        try:
            address = self._scheduler or self._open.enter_context(
                local_cluster(self._workers, jobs)
            )
        except RuntimeError as error:
            raise InputError(f"no worker processes start here ({error}) Use --workers 1.") from None
        try:
            client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Give the address that "
                "'dask scheduler' prints, such as tcp://HOST:8786."
            ) from None
        self._open.enter_context(client)
        if self._scheduler is not None:
            self._open.callback(_release_domains, client)
            if not client.nthreads():  # type: ignore[no-untyped-call]
                warn(f"the cluster at {address} has no workers yet. Waiting for some.")
        return client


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


def _on_cluster(client: Any, jobs: Iterator[Job]) -> Iterator[tuple[Job, str | None]]:
    from distributed import KilledWorker, as_completed

    queued: dict[Any, Job] = {}
    suspects = []
    ended: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
    while True:
        for job in islice(jobs, _QUEUED - len(queued)):
            queued[future := client.submit(run_job, job, pure=False)] = job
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
            yield job, client.submit(run_job, job, pure=False).result()
        except KilledWorker:
            yield job, "its worker died each time, perhaps for lack of memory."


def _release_domains(client: Any) -> None:
    with suppress(Exception):  # the study's own outcome matters more than a worker that has gone
        client.run(release_domain)
