"""For the planner: pick lists, size groups and forecasts."""
