"""binenc beside its peers, on the same models. Run `python -m benchmarks --help`."""
