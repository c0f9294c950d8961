"""Results files, as programs write them and people save them."""
