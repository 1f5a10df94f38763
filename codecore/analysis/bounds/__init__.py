"""The lowest and highest flows that the counts allow."""
