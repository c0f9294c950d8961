"""What the package raises."""


class InputError(ValueError):
    """Data or an option that cannot be used. The message says what was found."""
