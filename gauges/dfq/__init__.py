"""Q-DAS DFQ, the file in which measuring software hands over its results."""
