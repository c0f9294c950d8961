"""When the explorer writes its record."""

import warnings
from collections.abc import Iterable
from typing import Any

import traitlets

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.errors import MFDPWarning
from mfdp_widget.export.record import Record
from mfdp_widget.export.writing import PathLike
from mfdp_widget.widget.explorer.keeping import Keeping
from mfdp_widget.widget.explorer.selected_ids import Chosen

# Retuning always changes the scene, and pinning the marks.
_SAVED_ON = ["gamma", "thresholds", "selection", "_scene", "_dragging", "_marks"]


class Recording(Keeping):
    """Saves a change from Python at once, a drag when it ends, and what is left on `close`."""

    # Why the record is behind the explorer, if it is.
    _record_problem = traitlets.Unicode().tag(sync=True)

    _record: Record | None = None

    def __init__(
        self,
        analysis: Analysis,
        *,
        gamma: float = 0.05,
        thresholds: Iterable[float] | None = None,
        selection: Any = None,
        sets: Any = None,
        record: PathLike | None = None,
    ) -> None:
        start: dict[str, Any] = {"gamma": gamma, "thresholds": thresholds, "selection": selection}
        if record is None or not isinstance(analysis, Analysis):
            super().__init__(analysis, sets=sets, **start)
            return
        opened = Record(record, analysis)
        super().__init__(opened.analysis, sets=sets, **(start | opened.choices))
        self._restore(opened.kept, opened.pinned)
        opened.keep(self._findings())
        self._record = opened
        self.observe(self._changed, _SAVED_ON)
        self._save()

    def close(self) -> None:
        """Save the record, if there is one, and close the widget. If that fails, call it again."""
        with self._lock:
            try:
                self._save()
            finally:
                if self._record and not self._left:
                    self._record.let_go()
                super().close()

    def _changed(self, _change: object) -> None:
        if not self._left and not (self._dragging and self._is_hearing):
            self._save()

    def _set_kept(self, sets: dict[str, Chosen]) -> None:
        super()._set_kept(sets)
        self._save()  # Other ids can have the very same bounds, so no trait need change.

    def _save(self) -> None:
        if self._record is None:
            return
        self._record_problem = (
            self._record.write() if self._left else self._record.save(self._findings())
        )
        if self._record_problem:
            warnings.warn(self._record_problem, MFDPWarning, stacklevel=2)
