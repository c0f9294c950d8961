"""Something seen in the input that bears on the result."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """One finding of `Analysis.diagnostics`.

    Attributes
    ----------
    code : str
        The kind of finding, such as ``"filtered"``. Test this, not the message.
    level : {"note", "warning"}
        A warning says that the bounds may be invalid or nearly useless. A note says what was
        repaired, or is for information.
    message : str
        What was seen, what it does to the result, and what to do.
    """

    code: str
    level: Literal["note", "warning"]
    message: str

    def __repr__(self) -> str:
        return f"<{self.level.capitalize()} {self.code}: {self.message}>"


class Repair(Diagnostic):
    """A note on something that was done for the user, which the methods paragraph repeats."""
