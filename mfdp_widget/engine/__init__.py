"""The mathematics: arrays in, arrays out, on numpy alone. Inputs are taken as already checked."""
