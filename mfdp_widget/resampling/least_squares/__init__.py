"""Fit each row by weighted least squares, and read from the residuals what the samples need."""
