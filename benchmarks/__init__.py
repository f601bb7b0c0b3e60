"""Speed, memory and accuracy, each against a baseline in the same run: python -m benchmarks"""
