"""The pages of the planner, the assembler and the quality manager."""
