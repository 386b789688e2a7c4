"""Local processes, started when first needed and used again."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any, NamedTuple, Self

from otala_geo.progress import Progress
from otala_geo.regional.log import Log
from otala_geo.regional.workers.child import Child, JobError


class Call(NamedTuple):
    function: Callable[[Progress], Any]
    timeout_s: float | None = None


class Pool:
    def __init__(self, workers: int, log: Log, started: Sequence[Child] = ()) -> None:
        """The `started` processes are used first."""
        self._log = log
        self._threads = ThreadPoolExecutor(workers)
        self._lock = threading.Lock()
        self._children = list(started)
        self._idle = list(started)
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
        for child in self._children:
            child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children:
            child.close()

    def results(self, calls: Mapping[str, Call]) -> Iterator[tuple[str, Any]]:
        """Each job's name with its result or its JobError, as they finish. They start in the order given."""
        names = {self._threads.submit(self._call, name, call): name for name, call in calls.items()}
        while names:
            # On Windows, Ctrl-C does not end a wait that has no limit.
            for future in wait(names, timeout=1, return_when="FIRST_COMPLETED").done:
                yield names.pop(future), future.result()

    def _call(self, name: str, call: Call) -> Any:
        try:
            child = self._take()
        except OSError as error:
            return JobError(f"Cannot start its process: {error.strerror or error}.")
        try:
            return child.call(call.function, partial(self._log.hear, name), call.timeout_s)
        except JobError as error:
            return error
        finally:
            with self._lock:
                self._idle.append(child)

    def _take(self) -> Child:
        with self._lock:
            if self._closed:
                raise InterruptedError("the run is ending")
            while self._idle:
                if (child := self._idle.pop()).alive:
                    return child
            self._children.append(Child())
            return self._children[-1]
