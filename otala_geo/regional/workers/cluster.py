"""Runs tasks on dask.distributed. Inputs travel with each task, and each runs in a Child of its worker."""

import logging
import os
import tempfile
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path, PurePosixPath
from typing import Any

from otala_geo.errors import InputError
from otala_geo.ingest.files.paths import files_of
from otala_geo.regional.jobs.sources import with_paths
from otala_geo.regional.log import Log
from otala_geo.regional.output.files import digest_of, put
from otala_geo.regional.workers.child import Child, JobError
from otala_geo.regional.workers.task import Outcome, Task, check_version, perform, renamed
from otala_geo.version import __version__

CONNECT_S = 5
WORKERS_WAIT_S = 60
_POLL_S = 0.2


@contextmanager
def connected(address: str, log: Log) -> Iterator["Cluster"]:
    try:
        import dask
        from distributed import Client
        from distributed.versions import VersionMismatchWarning
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install otala's `cluster` extra, or: pip install 'dask[distributed]'"
        ) from None

    class QuietClient(Client):
        def __del__(self) -> None:
            """Dask would close a client that never connected, which hangs and then prints a traceback."""

    # Dask logs a traceback for what we report in one line, and warns of inputs over 10 MB.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        try:
            with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):
                client = QuietClient(address, timeout=CONNECT_S, set_as_default=False)
        except Exception as error:  # With a scheduler of another version, Dask may raise anything.
            raise InputError(
                f"Cannot reach a Dask scheduler at {address}: {str(error).rstrip('.') or repr(error)}. Check "
                f"that `dask scheduler` runs there, with version {version('distributed')} of Dask as here, "
                "or leave out --scheduler to run on this machine."
            ) from None
        try:
            yield Cluster(client, log)
        finally:
            with suppress(OSError):
                client.close(timeout=CONNECT_S)


class Cluster:
    def __init__(self, client: Any, log: Log) -> None:
        self._client = client
        self._log = log
        self._topic = f"otala-{uuid.uuid4().hex}"
        self._uploads: dict[Path, Any] = {}
        _note_other_version(client, log)

    def results(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Outcome | JobError]]:
        """Each job's name with its outcome, as they finish. Dask repeats the task of a worker that dies."""
        try:
            self._client.subscribe_topic(self._topic, lambda event: self._log.hear(*event[1]))
            futures = {name: self._submit(name, tasks[name], -rank) for rank, name in enumerate(tasks)}
        except Exception as refusal:
            error = JobError(f"The Dask scheduler did not take the job: {refusal!r}.")
            yield from ((name, error) for name in tasks)
            return
        staffed_at = time.monotonic()
        while futures:
            time.sleep(_POLL_S)
            for name in [name for name, future in futures.items() if future.done()]:
                yield name, _outcome(futures.pop(name))
            if self._has_workers():
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > WORKERS_WAIT_S:
                error = JobError(f"The cluster had no worker for {WORKERS_WAIT_S} s. Start `dask worker`.")
                yield from ((name, error) for name in futures)
                return

    def _has_workers(self) -> bool:
        with suppress(Exception):  # Dask has no one class for a scheduler that has gone
            return bool(self._client.nthreads())
        return False

    def _submit(self, name: str, task: Task, priority: int) -> Any:
        files: dict[str, Any] = {}
        aliases: dict[str, str] = {}

        def pack(path: Path) -> PurePosixPath:
            folder = f"input-{len(aliases)}"
            aliases[folder] = os.path.join(os.path.dirname(path), "")  # noqa: PTH118, PTH120 (may be "")
            for file in files_of(path):
                with suppress(OSError):  # the reader will name it as missing, with the job's other faults
                    files[f"{folder}/{file.relative_to(path.parent).as_posix()}"] = self._upload(file)
            return PurePosixPath(folder, path.name)

        packed = replace(task, settings=with_paths(task.settings, pack), aliases=aliases)
        work = partial(_work, __version__, self._topic, name, packed, list(files))
        return self._client.submit(work, *files.values(), key=f"otala-{uuid.uuid4().hex}", priority=priority)

    def _upload(self, file: Path) -> Any:
        """As a task, which the scheduler can repeat: scattered data would die with its worker."""
        if file not in self._uploads:
            content = file.read_bytes()
            self._uploads[file] = self._client.submit(bytes, content, key=f"input-{digest_of(content)}")
        return self._uploads[file]


def _note_other_version(client: Any, log: Log) -> None:
    """Near versions often work together, so this is no error."""
    theirs, ours = "unknown", version("distributed")
    with suppress(Exception):
        theirs = client.sync(client.scheduler.versions, callback_timeout=CONNECT_S)["packages"]["distributed"]
    if theirs != ours:
        log.event(
            "note",
            None,
            f"The scheduler's version of Dask is {theirs}, and this machine's is {ours}. If jobs fail, "
            "install the same version on every machine.",
        )


def _outcome(future: Any) -> Outcome | JobError:
    if future.cancelled():
        return JobError("The Dask scheduler was lost, or the job was cancelled there.")
    try:
        return future.result()
    except Exception as error:
        return JobError(f"It failed on the cluster: {str(error) or repr(error)}")


def _work(
    wanted_version: str, topic: str, name: str, task: Task, names: list[str], *contents: bytes
) -> Outcome | JobError:
    from distributed import get_worker

    check_version(wanted_version)
    worker = get_worker()
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch, closing(Child()) as child:
        root = Path(scratch)
        for file, content in zip(names, contents, strict=True):
            put(root / file, content)
        aliases = {f"{root / folder}{os.sep}": original for folder, original in task.aliases.items()}
        task = replace(task, settings=with_paths(task.settings, root.joinpath), aliases=aliases)

        def listen(kind: str, value: Any) -> None:
            if kind != "advance":
                worker.log_event(topic, (name, kind, renamed(value, aliases)))

        listen("stage", f"Starting on worker {worker.name}")
        try:
            return child.call(partial(perform, task, root / "out"), listen, task.timeout_s)
        except JobError as error:
            return JobError(*renamed(error.args, aliases))
