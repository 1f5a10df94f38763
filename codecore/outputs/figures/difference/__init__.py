"""Two results side by side. They are called A and B, and a change is B minus A."""
