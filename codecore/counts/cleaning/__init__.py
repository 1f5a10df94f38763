"""Which observations are used, and how they combine into one value a site."""
