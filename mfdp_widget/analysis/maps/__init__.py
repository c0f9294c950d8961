"""Tests that have neighbours, as in a time course or an image, and their clusters."""
