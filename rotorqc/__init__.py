"""Metrology and quality control for the rotors of orbital hydraulic motors."""
