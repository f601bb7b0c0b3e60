"""The program's version, in the lowest layer so that drawings and reports can both print it."""

__version__ = "0.4.0"
