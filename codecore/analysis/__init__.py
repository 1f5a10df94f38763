"""Questions about an estimate: how good it is, its bounds, and where to count next."""
