"""Networks from a GIS layer of lines."""
