"""`linear_model`: fit a design to the samples, and permute them for null copies."""
