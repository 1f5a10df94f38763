"""The lab's experiment on a user's own study."""
