"""Gauge studies, control charts, capability and factorial experiments."""
