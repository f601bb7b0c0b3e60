"""Tables as people save them: CSV, TSV, xlsx, xls and ods."""
