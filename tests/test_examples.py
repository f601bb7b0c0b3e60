"""A property test draws the same examples, whatever else has run."""

import importlib
import sys

from hypothesis import given, settings
from hypothesis import strategies as st


def drawn():
    values = []

    @settings(max_examples=300)
    @given(st.floats(7000, 7001))
    def draw(value):
        values.append(value)

    draw()
    return values


def test_the_examples_do_not_depend_on_the_modules_that_are_loaded(write, monkeypatch):
    before = drawn()
    monkeypatch.syspath_prepend(write("some_limits.py", "LIMITS = 7000.123, 7000.456\n").parent)
    monkeypatch.setitem(sys.modules, "some_limits", importlib.import_module("some_limits"))
    assert drawn() == before
