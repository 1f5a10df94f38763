"""How well an estimate meets the counts, seen and hidden."""
