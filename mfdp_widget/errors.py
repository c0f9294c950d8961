"""What the package raises, and what it warns with."""


class InputError(ValueError):
    """Data or an option that cannot be used. The message says what was found."""


class MFDPWarning(UserWarning):
    """The p-values look as if they break the method. The message says how, and what to do."""
