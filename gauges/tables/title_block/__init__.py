"""The text around a table, which may give its unit, lot, temperature and other facts."""
