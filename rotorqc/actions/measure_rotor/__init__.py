"""Measuring at a gauge, entry by entry."""
