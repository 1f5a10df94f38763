"""Share an estimate's trips among vehicle classes. docs/classes.md explains each step."""
