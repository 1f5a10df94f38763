"""The answers to clients' questions, as tables, words, maps and diagrams."""
