"""Pairing inner with outer rotors."""
