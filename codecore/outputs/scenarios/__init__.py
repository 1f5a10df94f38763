"""A forecast as tables, words and maps."""
