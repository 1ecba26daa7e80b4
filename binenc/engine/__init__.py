"""From expressions to encoded BDDs, to flat arrays, to numbers."""
