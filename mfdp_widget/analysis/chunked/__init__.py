"""The analysis of a Dask collection. The client holds the two tails, and the workers the rest."""
