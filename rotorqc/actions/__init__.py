"""One function for each thing that a user does. Every door calls these, and nothing below them.

An action finds the design and the master in force, checks the role, asks `metrology`, and stores.
"""
