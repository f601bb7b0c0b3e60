"""Reports on measured rotors and pairs."""
