"""Where further counts would most reduce the uncertainty."""
