"""The assembled motor."""
