"""From a table to a row for each observation."""
