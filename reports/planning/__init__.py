"""For the planner: pick lists, size groups and forecasts."""

__all__: list[str] = []
