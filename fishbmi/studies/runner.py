"""Running any study's members: in this process, in local ones, or on a Dask cluster."""

import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from fishbmi.config import Config
from fishbmi.results.guard import check_output
from fishbmi.results.storage import claim, give_up
from fishbmi.running import LARGEST_IN_MEMORY
from fishbmi.studies import store
from fishbmi.studies.cluster import Cluster
from fishbmi.studies.members import Member
from fishbmi.studies.share_warnings import form_of
from fishbmi.studies.store import Finished
from fishbmi.studies.worker import Job, Measure, release_domain, run_job
from fishbmi_adapters.errors import InputError, require, warn

_SHOWN_FAILURES = 5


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
        #: Whether the result stays, or is only read into memory.
        self.keeps_files = True
        #: All that the study reads.
        self.reads: list[Path] = []
        self._workers, self._scheduler, self._progress = workers, scheduler, progress
        self._inputs: list[Path] = []
        self._fingerprint = ""
        self._used: set[str] = set()
        self._warned: set[str] = set()
        self._cluster: Cluster | None = None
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
        return self.beside(f"{name}.csv")

    def beside(self, name: str) -> Path:
        """Return where a file that goes with the result is written."""
        return self.result.with_name(f"{self.result.stem}-{name}")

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
        self.note([message for config in configs for message in config.origin.warnings])

    def note(self, messages: Sequence[str]) -> None:
        """Keep warnings that have been issued already, so that members do not repeat them."""
        self.warnings += [text for text in dict.fromkeys(messages) if text not in self.warnings]
        self._warned |= set(map(form_of, messages))

    def check_space(self, of_members: int, of_result: int, what: str) -> None:
        """Refuse `what` if these bytes, less those of the members kept already, would not fit."""
        size, kept = of_members + of_result, sum(f.stat().st_size for f in self.folder.glob("*/*"))
        folder, fix = next(p for p in self.folder.parents if p.exists()), "Keep less of each run"
        if size - kept > (free := shutil.disk_usage(folder).free):
            raise InputError(
                f"{what} would take {size / 1e9:.3g} GB, and {folder} has {free / 1e9:.3g} GB "
                f"free. {fix}, with output.every or output.variables."
            )
        if of_result > LARGEST_IN_MEMORY and not self.keeps_files:
            raise InputError(
                f"the result would take {of_result / 1e9:.3g} GB of memory. {fix}, with "
                "output.every or output.variables, or name a file with output=."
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
        for done, (job, reason) in enumerate(self._execute(jobs, waiting.values()), start=1):
            finished[job.folder.name] = store.find_member(job.folder)
            reasons[job.folder.name] = reason
            if self._progress:
                self._progress(1 - (len(waiting) - done) / len(members))
        late = [self.folder / n for n, reason in reasons.items() if not (reason or finished[n])]
        finished |= {folder.name: member for folder, member in store.wait_for(late).items()}
        if store.fingerprint(self._inputs) != self._fingerprint:
            raise InputError("an input file changed while the members ran. Run the study again.")

        for member, name in zip(members, names, strict=True):
            if outcome := finished[name]:
                self.stochastic |= outcome.stochastic
                self._show(() if member.share else outcome.warnings)
            elif name in new:
                reason = reasons[name] or f"{self.folder / name} cannot be read back."
                self._fail(f"{member} failed: {reason}")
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
            if (form := form_of(message)) not in earlier:  # members repeat it with their figures
                self._warned.add(form)
                self.warn(message)

    def _fail(self, message: str) -> None:
        self.failures.append(message)
        if len(self.failures) <= _SHOWN_FAILURES:
            warn(message)

    def _execute(
        self, jobs: Iterator[Job], members: Collection[Member]
    ) -> Iterator[tuple[Job, str | None]]:
        """Give each job as it ends, with the reason if it failed."""
        data = {str(held): held for member in members for held in member.data()}
        if self._workers == 1 or not members:
            return ((job, run_job(job, data)) for job in jobs)
        if self._cluster is None:
            self._cluster = Cluster(self._workers, self._scheduler, len(members), self._open)
        return self._cluster.run(jobs, data)
