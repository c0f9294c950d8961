"""What the resampled envelope needs of null copies, wherever they come from."""
