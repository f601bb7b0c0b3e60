"""Sorting the rows of a table into values, summaries and captions."""
