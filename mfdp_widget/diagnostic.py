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


@dataclass(frozen=True, repr=False)
class Repair(Diagnostic):
    """A note on something that was done for the user. A methods paragraph has it as `done`."""

    done: str


def repair(code: str, message: str, done: str = "") -> Repair:
    """Return the note. Give `done` where the message has more than an author would write."""
    return Repair(code, "note", message, done or message)
