"""Timing a whole process. Each suite yields (what, figure, whether its target is met)."""

import subprocess
import sys
import time

# A child's peak memory starts at its parent's, so a small process stands between.
_WATCHER = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True);"
    "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss;"
    "print(time.perf_counter() - start, peak / 1024, file=sys.stderr)"
)


def python(*arguments, repeats=1):
    """The least seconds of `repeats` runs, the peak MB, and the output."""
    command = [sys.executable, "-c", _WATCHER, sys.executable, *map(str, arguments)]
    runs = [subprocess.run(command, capture_output=True, check=True) for _ in range(repeats)]
    seconds, peak = min(tuple(map(float, run.stderr.split()[-2:])) for run in runs)
    return seconds, peak, runs[0].stdout


def rotorqc(*arguments, repeats=1):
    return python("-m", "rotorqc", *arguments, repeats=repeats)


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result
