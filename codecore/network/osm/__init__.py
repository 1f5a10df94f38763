"""From OpenStreetMap's ways and relations, whatever their source, to a street graph."""
