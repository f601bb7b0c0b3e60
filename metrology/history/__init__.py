"""What the recorded events mean: how a rotor, an order's line or a motor stands now."""
