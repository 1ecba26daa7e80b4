"""The second reading: a model's text, read and solved again with the standard library alone."""

# Each module imports only from those before it, so that in this order they make one script.
MODULES = (
    "basics", "documents", "terms", "definitions", "laws", "components", "expressions", "reading",
    "frontier", "folds", "diagram", "methods", "solver",
    "figures", "polynomials", "structure", "lifetimes", "quantities", "claims", "script",
)  # fmt: skip
