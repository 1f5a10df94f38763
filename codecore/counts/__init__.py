"""Traffic counts, from a table to the links that they measure."""
