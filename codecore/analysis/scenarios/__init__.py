"""What if: changes to the streets or the demand, and where the traffic then goes."""
