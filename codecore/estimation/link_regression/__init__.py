"""A statistical model of the flow on each street, given the map and the counts."""
