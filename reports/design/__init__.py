"""Reports on a design."""
