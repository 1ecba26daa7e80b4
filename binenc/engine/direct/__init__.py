"""The direct engine: probabilities carried forward one layer at a time in NumPy, without a diagram."""
