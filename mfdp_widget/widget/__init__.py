"""The kernel's side of the explorer, and the built front end."""
