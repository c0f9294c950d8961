"""The engine's numbers, joined to the user's hypotheses and put into words and charts."""
