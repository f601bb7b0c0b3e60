"""A rotor set in motion: rolling, floating, pumping, and choosing its sizes."""
