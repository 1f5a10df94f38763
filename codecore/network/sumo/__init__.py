"""Networks of the SUMO traffic simulator."""
