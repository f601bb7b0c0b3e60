"""From the points of a rotor's outline to П, and to what only an outline shows."""
