"""Comparing the engine with the oracles, and judging other people's claims."""
