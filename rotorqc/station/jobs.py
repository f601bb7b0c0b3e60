"""Long work that runs beside the pages, and whose result is kept for the next visit."""

import logging
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from metrology.errors import InputError
from metrology.message import Message

_MOST_KEPT = 4  # a result holds a whole stock
_HEAD_START_S = 0.05  # lets the page that began the job be sent first


@dataclass
class Job:
    """`version` tells which state of the records the work began on. `steps` are those begun."""

    version: Hashable
    begun: datetime = field(default_factory=datetime.now)
    steps: list[str] = field(default_factory=list)
    result: Any = None
    error: InputError | None = None
    done: bool = False

    def run(self, work: Callable[["Job"], Any]) -> None:
        """Do the work, and keep its result or its error."""
        try:
            self.result = work(self)
        except InputError as error:
            self.error = error
        except Exception:
            logging.getLogger("rotorqc").exception("long work failed")
            self.error = InputError(Message("The work failed. The station's log has the cause."))
        self.done = True


class Jobs:
    """The latest job for each key. Any thread may use it."""

    def __init__(self) -> None:
        self._jobs: dict[Hashable, Job] = {}
        self._lock = threading.Lock()

    def get(
        self, key: Hashable, version: Hashable, work: Callable[[Job], Any], *, again: bool = False
    ) -> Job:
        """The job for this key. One is begun if there is none, or if `again` asks for it."""
        with self._lock:
            job = self._jobs.pop(key, None)
            if job is None or (again and job.done and (job.version != version or job.error)):
                job = Job(version)
                timer = threading.Timer(_HEAD_START_S, job.run, [work])
                timer.daemon = True
                timer.start()
            self._jobs[key] = job
            for oldest in list(self._jobs)[:-_MOST_KEPT]:
                del self._jobs[oldest]
            return job
