"""A rotor set in motion: rolling, floating, pumping, and choosing its sizes."""

__all__: list[str] = []
