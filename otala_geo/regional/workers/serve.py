"""The inside of a Child: answers the calls that arrive on standard input."""

import os
import pickle
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from queue import SimpleQueue
from typing import IO, Any

from otala_geo.errors import InputError, OtalaError
from otala_geo.garbage import few_collections
from otala_geo.progress import Progress


class _Reporter(Progress):
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()
        self._percent = 0

    def send(self, kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        with self._lock:
            try:
                self._pipe.write(message)
                self._pipe.flush()
            except OSError:
                os._exit(1)  # the parent is gone

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self.send("stage", name)
        yield

    def advance(self, fraction: float) -> None:
        if (percent := round(100 * fraction)) != self._percent:
            self._percent = percent
            self.send("advance", fraction)

    def note(self, text: str) -> None:
        self.send("note", text)


def serve() -> None:
    """The command's arguments are modules to import while it waits for the first call."""
    # The pipes leave their standard places, where a library's print would corrupt them.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    reporter = _Reporter(answers)
    waiting: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(calls, waiting), daemon=True).start()
    for module in sys.argv[1:]:
        import_module(module)
    while True:
        call = waiting.get()
        try:
            reporter.send("result", pickle.loads(call)(reporter))
        except InputError as error:
            reporter.send("failure", error.faults)
        except (OtalaError, OSError) as error:
            reporter.send("failure", [str(error)])
        except MemoryError:
            reporter.send("failure", ["Out of memory. Use fewer `workers` or smaller districts."])
        except Exception as error:
            traceback.print_exc()
            reporter.send("failure", [f"A fault in otala itself, worth reporting: {error!r}."])


def _listen(calls: IO[bytes], waiting: SimpleQueue[bytes]) -> None:
    """Reads even during a call: the pipe's end is how we learn that the parent has died."""
    try:
        while True:
            waiting.put(pickle.load(calls))
    finally:
        os._exit(0)


if __name__ == "__main__":
    with few_collections():
        serve()
