"""The parts that maps are built from."""
