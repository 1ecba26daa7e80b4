"""Immutable components, expressions and systems."""
