"""Tables as people save them: CSV, TSV and xlsx."""

__all__: list[str] = []
