"""For the quality engineer: gauge studies and process charts."""

__all__: list[str] = []
