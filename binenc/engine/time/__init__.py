"""A compiled event over time: its probability, how often it ends, and their integrals."""
