"""The two comparators of Ukrainian utility models 122059, 131510 and 131511."""
