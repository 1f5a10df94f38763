"""The stage graph. Nothing else assembles a study."""
