"""The gauge station and the planner's page."""

__all__: list[str] = []
