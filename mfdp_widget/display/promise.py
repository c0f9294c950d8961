"""What is promised of a fit's bounds. No other file words a confidence or an assumption."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from mfdp_widget.engine.methods import MIRROR
from mfdp_widget.engine.methods.method import Method
from mfdp_widget.text import show_percent

# By the code of each warning that puts the bounds in doubt.
DOUBTS = {
    "filtered": (
        "The input looks filtered: its large p-values are missing, "
        "so the bounds are too good to be true."
    ),
    "truncated": "The file may be cut short, and if rows are missing the bounds may not hold.",
    "zeros": "Many p-values are exactly 0: if those tests were not run, the bounds do not hold.",
    "several_terms": "The table mixes a model's terms, so a covariate can pass for a discovery.",
    "repeated_names": "Gene names repeat, so genes of one name may have each other's p-values.",
    "thin_tail": "Few p-values are large: if any rows were dropped, the bounds do not hold.",
    "linked": "Some tests look linked, and this method's bounds then fail more often than stated.",
    "rounded": "The p-values may have been cut off, and this method's bounds are then too low.",
    "strata_ignored": "The p-values ignore the strata, so the bounds of this method do not hold.",
    "unlike_copies": "The null copies are unlike the data, so the bounds are too good to be true.",
    "other_scale": "A column is on another scale: if it is no sample, the bounds mean nothing.",
    "repeated_samples": "Some samples look like copies, so the bounds are too good to be true.",
    "related_samples": "Some samples look related, so the bounds are too good to be true.",
    "unequal_spread": "The groups differ in spread, so the bounds fail more often than stated.",
    "raw_counts": "The values look like raw counts: if they are, the bounds do not hold.",
    "not_counts": "The values look like no counts, but were filtered and scaled as counts.",
    "intensities": "The values look like raw intensities: if they are, the tests mean little.",
    "number_as_label": "A column has a slope: if it only names batches, the bounds do not hold.",
    "transposed": "The table may be transposed: if it is, the wrong things are tested.",
    "skewed": "The rows are skewed, so the bounds fail more often than stated.",
}
_WEAK = "The p-values tie at the top, so this method finds far less than the default would."
_INFLATION = "Inflated statistics or an overlooked batch void the bounds, and look like signal."
DIRECTION_CITATION = (
    "Heller, R. and Solari, A. (2023). Simultaneous directional inference. arXiv:2301.01653."
)
_SAME_COPIES = "from the same null copies"


@dataclass(frozen=True)
class Promise:
    """The method and its confidence, and what may have voided them."""

    method: Method = MIRROR
    confidence: Fraction = Fraction(1, 2)
    # Keys of `DOUBTS`.
    doubts: tuple[str, ...] = ()
    tuned: bool = False
    # Whether the user's own method holds, but does not suit the data.
    is_weak: bool = False
    # A caveat of the caller's own, which comes first.
    proviso: str = ""
    # A sentence on whether the guarantee is exact, where that depends on the design.
    exactness: str = ""
    # Why the method was chosen, unless the user named it.
    reason: str = ""

    @property
    def percent(self) -> str:
        """As in "95%"."""
        return show_percent(float(self.confidence))

    @property
    def level(self) -> str:
        """As in "95% confidence"."""
        return f"{self.percent} confidence"

    @property
    def label(self) -> str:
        """As in "Simes, 95%"."""
        return f"{self.method.name}, {self.percent}"

    @property
    def basis(self) -> str:
        """The method and its assumption, as a sentence. The default method goes without saying."""
        return "" if self.method == MIRROR else self.about

    @property
    def about(self) -> str:
        """The method and its assumption as a sentence, for the default method too."""
        text = f"The bounds come from {self.method.title}, which assumes {self.method.assumption}."
        return joined([text, self.exactness])

    @property
    def caveat(self) -> str:
        """The warning that the explorer and every export give, if there is one."""
        return joined([self.doubt, _WEAK * self.is_weak])

    @property
    def doubt(self) -> str:
        """Why the bounds may not hold, if they may not."""
        tuned = (
            f"The settings were tuned after seeing the data, so the {self.level} no longer holds."
        )
        unproved = f"This bound is proved for alpha ≤ {self.method.largest_proved_alpha} only."
        return joined(
            [
                self.proviso,
                self.input_caveat,
                tuned if self.tuned else "",
                unproved if self._is_unproved else "",
            ]
        )

    @property
    def _is_unproved(self) -> bool:
        return float(1 - self.confidence) > self.method.largest_proved_alpha

    @property
    def input_caveat(self) -> str:
        """The part of the caveat that holds for any method on these p-values."""
        return joined(DOUBTS[code] for code in self.doubts)

    @property
    def limits(self) -> str:
        """A sentence on what can break the assumption unnoticed, or on whether it is exact."""
        return self.exactness if self.method.needs_copies else _INFLATION

    @property
    def direction_basis(self) -> str:
        """Completes "Bounds on direction …"."""
        if self.method.proves_direction:
            return (
                "are proved for independent z or t tests (Heller and Solari, 2023), and otherwise "
                "rest on simulations"
            )
        return "rest on simulations, and not on a proof"

    @property
    def on_direction(self) -> str:
        """What a bound on "up" or "down" means, and where it is proved."""
        return (
            "“Up” or “down” counts as false if the effect is zero or has the other sign. Those "
            f"bounds need two-sided p-values; for this method they {self.direction_basis}."
        )

    def columns(self) -> dict[str, str]:
        """Return what a table must say in each row, so that it survives sorting and filtering."""
        causes = [*self.doubts, *["tuned"] * self.tuned, *["unproved"] * self._is_unproved]
        caveat = f"may not hold: {' and '.join(dict.fromkeys(causes))}" if causes else ""
        texts = {
            "method": self.label * (self.method != MIRROR),
            "caveat": caveat or "low power" * self.is_weak,
        }
        return {name: text for name, text in texts.items() if text}

    @property
    def holds(self) -> str:
        """The line under a table of bounds."""
        if self.doubt:
            return f"These statements would hold together with {self.level}, but beware."
        return f"These statements hold together, with {self.level}."

    def beside(self) -> tuple[str, str]:
        """Return the heading and the caption of a last column that gives these bounds."""
        holds = "would, on sound input, hold" if self.doubts else "holds"
        holds = "would, on the full table, hold" if self.doubts == ("filtered",) else holds
        source = f"by {self.method.idea.lower()} with {self.method.name}, which assumes "
        source += self.method.assumption
        if self.method.needs_copies:
            holds, source = "would, untuned, hold" if self.tuned else holds, _SAME_COPIES
        caption = f"The last column {holds} with {self.level}, {source}."
        return f"false at {self.percent}, at most", caption


def assumptions(named: Iterable[tuple[str, str]]) -> str:
    """Say what each of some (name, assumption) assumes, with those that agree in one sentence."""
    groups: dict[str, list[str]] = {}
    for name, assumption in dict.fromkeys(named):
        groups.setdefault(assumption, []).append(name)
    return joined(
        f"{', '.join(others)} and {last} assume {assumption}."
        if others
        else f"{last} assumes {assumption}."
        for assumption, (*others, last) in groups.items()
    )


def joined(sentences: Iterable[str]) -> str:
    """Join the sentences with spaces, and skip empty ones."""
    return " ".join(filter(None, sentences))
