"""An indicator's end of a serial cable, on a pseudo-terminal."""

import os
import select
import time

import pytest


class Cable:
    """`port` keeps its name when the cable is pulled and plugged in again, as a USB one does."""

    def __init__(self, folder):
        self.port = folder / "tty"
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
        assert select.select([self.ours], [], [], 10)[0]
        return os.read(self.ours, 100)


def until(condition, seconds=10):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.01)
