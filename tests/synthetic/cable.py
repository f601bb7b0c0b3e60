"""An indicator's end of a serial cable, on a pseudo-terminal."""

import os
import select
import time

import pytest


class Cable:
    """`port` keeps its name when the cable is pulled and plugged in again, as a USB one does."""

    def __init__(self, folder, name="tty"):
        self.port = folder / name
        self.plug()

    def plug(self):
        tty = pytest.importorskip("tty", reason="this system has no pseudo-terminals")
        self.ours, self.theirs = os.openpty()
        tty.setraw(self.theirs)
        self.port.symlink_to(os.ttyname(self.theirs))

    def pull(self):
        self.port.unlink()
        os.close(self.ours)
        os.close(self.theirs)

    def send(self, text):
        os.write(self.ours, text.encode("latin-1"))

    def heard(self):
        """Wait for a request, and return it."""
        assert not self.is_silent(10)
        return os.read(self.ours, 100)

    def is_silent(self, seconds):
        return not select.select([self.ours], [], [], seconds)[0]


def until(condition, seconds=10):
    """Wait until `condition()` is true. Fail if that takes too long."""
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)
