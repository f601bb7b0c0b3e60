"""Workshop drawings of the gauges, as DXF at 1:1."""

__all__: list[str] = []
