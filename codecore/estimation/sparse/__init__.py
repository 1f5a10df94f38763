"""The paper's convex programs. `programs.py` states them; the rest solves them at scale."""
