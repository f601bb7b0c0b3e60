"""The time of a record, which is stored in UTC and shown in local time."""

from datetime import UTC, datetime
from functools import lru_cache


def now() -> str:
    """Return the time for a `recorded` column."""
    return datetime.now(UTC).isoformat(timespec="seconds")


@lru_cache(maxsize=1024)
def local_time(recorded: str) -> datetime:
    """Return a stored UTC time as this computer's local time, without a zone."""
    return datetime.fromisoformat(recorded).astimezone().replace(tzinfo=None)
