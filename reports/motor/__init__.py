"""Reports on the assembled motor."""
