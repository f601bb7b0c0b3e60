"""The values of all the tables in a file, each in mm and with its labels."""
