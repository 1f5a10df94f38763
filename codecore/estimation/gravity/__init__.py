"""The anchored estimator: a demand model fitted to the counts, then CODE's choice of routes."""
