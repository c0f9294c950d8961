"""What `linear_model` is asked: the sample sheet, the formula and the contrast, with no data."""
