"""All the SQL, for SQLite and PostgreSQL. It stores and finds rows, and decides nothing."""
