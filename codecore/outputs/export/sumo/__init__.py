"""A result as a scenario for the SUMO traffic simulator."""
