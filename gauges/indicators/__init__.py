"""Dial indicators on a serial line. Written from manuals, and not tried on hardware."""

__all__: list[str] = []
