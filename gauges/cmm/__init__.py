"""Outlines from a CMM or from CAD, and their measurement."""
