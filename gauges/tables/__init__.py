"""Tables as people save them: CSV, TSV, xlsx, xls and ods."""

__all__: list[str] = []
