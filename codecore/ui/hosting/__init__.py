"""Who may visit, and whose work they get."""
