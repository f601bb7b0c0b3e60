"""Workshop drawings of the gauges, as DXF."""

__all__: list[str] = []
