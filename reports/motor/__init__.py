"""Reports on the assembled motor."""

__all__: list[str] = []
