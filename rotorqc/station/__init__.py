"""The gauge station and the planner's page."""
