"""From sites to the links and turns that they measure."""
