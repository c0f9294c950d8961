"""What is left of a closed explorer."""

import copy
import weakref

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.selection import Selection


class Remains:
    """The last results, without the data: a notebook's history holds a widget for good."""

    def __init__(self, analysis: Analysis, gamma: float) -> None:
        self._analysis = weakref.ref(analysis)
        self._gamma = gamma
        self._rejected = detached(analysis.reject(gamma))
        self.nothing = detached(analysis._selection(size=0, bound=0))

    @property
    def analysis(self) -> Analysis:
        """The analysis, as long as something else holds it."""
        analysis = self._analysis()
        if analysis is None:
            raise RuntimeError(
                "This explorer is closed and has let go of its data. Only its last `rejected` and "
                "`selected` are left."
            )
        return analysis

    def reject(self, gamma: float) -> Selection:
        """Return what γ rejects."""
        return self._rejected if gamma == self._gamma else self.analysis.reject(gamma)


def detached(selection: Selection) -> Selection:
    """Return a copy that has its mask and ids, and no longer holds the data."""
    _ = selection.mask, selection.ids  # They are cached from now on.
    kept = copy.copy(selection)
    vars(kept).update(_hypotheses=None, _analysis=None)
    return kept
