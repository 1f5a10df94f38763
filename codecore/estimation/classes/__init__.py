"""Share an estimate's trips among vehicle classes. docs/reference/method.md has the steps."""
