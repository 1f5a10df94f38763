"""OD matrices, in the layouts that people and other tools write."""
