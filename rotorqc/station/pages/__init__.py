"""The pages of the planner, the assembler and the quality manager."""

__all__: list[str] = []
