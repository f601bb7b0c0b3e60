"""Gauge studies, control charts, capability and factorial experiments."""

__all__: list[str] = []
