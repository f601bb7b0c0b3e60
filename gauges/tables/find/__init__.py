"""Finding the tables on a sheet. Each row that may be a header is tried with `columns`."""
