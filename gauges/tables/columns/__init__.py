"""Naming the columns of a table: what each one holds, from its heading and its first cells."""
