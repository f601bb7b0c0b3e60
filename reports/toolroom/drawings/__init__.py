"""Workshop drawings of the gauges, as DXF."""
