"""The BDD engine: from expressions to encoded BDDs, and on to flat layers."""
