"""Traffic assignment: a network and a matrix in, flows out."""
