"""When a wearing gap will reach its limit, if it goes on growing evenly."""

import math
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.statistics.samples import line, student

_ROUNDING = 1e-12  # mm


@dataclass(frozen=True)
class Life:
    """Times count from the last measurement. None is a time that the data do not bound.

    `rate` is the wear in mm for each unit of time, and `gap_now` is the fitted line's last value.
    `past_limit` means that the last measured gap has already reached the limit.
    """

    rate: float
    gap_now: float
    remaining: float | None
    interval: tuple[float | None, float | None]
    past_limit: bool


def remaining_life(times: Floats, gaps: Floats, limit: float) -> Life:
    """Fit a straight line to gaps in mm, and find the time at which it reaches `limit`.

    The interval is Fieller's: it runs between the times t at which the line's 95 % confidence band
    meets the limit. With s the scatter about the line, and q Student's factor for n − 2,

        (gap_now + rate·t − limit)² = q² s² (1/n + (t − mean time)² / Σ(time − mean time)²)
    """
    if len(times) < 3 or not np.ptp(times):
        raise InputError(
            Message("a rate of wear needs at least three measurements, at different times.")
        )
    times, count = times - times.max(), len(times)
    rate, now, scatter = line(times, gaps)
    rate = 0.0 if abs(rate) * np.ptp(times) < _ROUNDING else rate
    scatter = 0.0 if scatter < _ROUNDING else scatter
    band = (student(count - 2) * scatter) ** 2
    squares, mean = count * float(times.var()), float(times.mean())
    # The equation above, written as a t² + 2 b t + c = 0.
    a = rate**2 - band / squares
    b = (now - limit) * rate + band * mean / squares
    c = (now - limit) ** 2 - band * (1 / count + mean**2 / squares)
    root = math.sqrt(max(b**2 - a * c, 0))
    crossings = sorted(t for t in ((-b - root) / a, (-b + root) / a) if t > 0) if a else []

    earliest = latest = remaining = None
    if now >= limit or c <= 0:
        earliest = 0.0
    elif crossings and (a < 0 or rate > 0):
        earliest = crossings[0]
    if a > 0 and rate > 0:  # the wear is significant, so the whole band reaches the limit
        latest = crossings[-1] if crossings else 0.0
    if now >= limit:
        remaining = 0.0
    elif rate > 0:
        remaining = (limit - now) / rate
    past_limit = bool(gaps[times == 0].max() >= limit)
    return Life(rate, now, remaining, (earliest, latest), past_limit)
