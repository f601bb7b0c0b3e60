"""Dial indicators on a serial line. Written from manuals, and not tried on hardware."""
