"""What an explorer states at one moment. Every export is made from this."""

from dataclasses import dataclass

import numpy as np

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.maps.clusters import Clustering, largest_for
from mfdp_widget.analysis.maps.space import looks_like_a_map
from mfdp_widget.analysis.overlaps import Overlaps
from mfdp_widget.analysis.parts import SIGNS, Tally
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.display.sentences import Sentence
from mfdp_widget.display.stops import default_threshold
from mfdp_widget.export.state import Kept, State
from mfdp_widget.inputs.annotations.shown import RowDisplay


@dataclass(frozen=True)
class Findings:
    """A fit, with the choices that were made after looking at it."""

    fit: Fit
    state: State
    # How the rows are named and placed.
    shown: RowDisplay

    @property
    def gamma(self) -> float:
        """The target FDP."""
        return self.state.gamma

    @property
    def thresholds(self) -> tuple[float, ...]:
        """The threshold markers."""
        return self.state.thresholds

    @property
    def chosen_thresholds(self) -> tuple[float, ...]:
        """The markers, without the one that an explorer starts with unasked."""
        unasked = None if self.state.are_thresholds_typed else default_threshold(self.fit.t_range)
        return tuple(t for t in self.thresholds if t != unasked)

    @property
    def unkept_selection(self) -> Subset | None:
        """The selected rows, unless they are kept under a name too."""
        selected = self.selected
        is_kept = selected and any(np.array_equal(selected.held, k.subset.held) for k in self.kept)
        return None if is_kept else selected

    @property
    def selected(self) -> Subset | None:
        """The selected rows, if there are any."""
        return self.state.selected.subset

    @property
    def kept(self) -> tuple[Kept, ...]:
        """The selections that have a name."""
        return self.state.kept

    @property
    def rejected(self) -> Subset:
        """What γ rejects."""
        return self.fit.reject(self.gamma)

    @property
    def sentence(self) -> Sentence:
        """That, in words."""
        return self.fit.sentences.rejection(self.rejected)

    @property
    def tallies(self) -> list[Tally]:
        """What γ rejects in each contrast."""
        return self.fit.parts.by_contrast(self.rejected.threshold)

    @property
    def clusters(self) -> Clustering | None:
        """The largest for γ: of an image, or of an array whose map has been used."""
        is_used = self.state.view.crosshair is not None and looks_like_a_map(self.fit.dataset)
        return largest_for(self.fit, self.gamma) if is_used or self.fit.dataset.grid else None

    def overlaps(self, direction: str | None = None) -> Overlaps:
        """Return those of the rejected rows, in a direction; by default in the one on show."""
        rejected, sign = self.rejected, SIGNS.get(direction or self.state.view.overlaps)
        signs = rejected.dataset.direction.signs
        return Overlaps(rejected if sign is None or signs is None else rejected.part(signs == sign))
