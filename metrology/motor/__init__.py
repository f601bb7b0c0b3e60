"""The assembled motor."""

__all__: list[str] = []
