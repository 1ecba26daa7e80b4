"""The direct engine: probabilities carried forward one layer at a time, without a diagram."""
