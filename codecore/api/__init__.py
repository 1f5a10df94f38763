"""What Python programs may rely on. The commands are these functions with a parser in front."""
