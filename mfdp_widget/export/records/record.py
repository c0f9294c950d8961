"""Keep an explorer's state in a file, and take it up again on the next run."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.overlaps import as_overlap
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.display.placement import WHOLE
from mfdp_widget.errors import InputError
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.records import migration, record_format, tuning
from mfdp_widget.export.records.fingerprint import difference, fingerprint
from mfdp_widget.export.records.record_format import DamagedRecordError, Json
from mfdp_widget.export.state import SelectedIds, View
from mfdp_widget.export.writing import PathLike, as_file, locked, write_atomically
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.dataset import Dataset

# Running a cell again leaves the old explorer alive. Only the newest may write.
_KEEPERS: WeakValueDictionary[str, Record] = WeakValueDictionary()
# The settings that can be changed in the explorer, and so may differ from those of the call.
_CHANGEABLE = frozenset({"c", "t_range", "method"})


class Stored(NamedTuple):
    """The fields of a `State` as a record has them. A selection is ids or a `Selection`."""

    gamma: float
    thresholds: tuple[float, ...]
    selection: Any
    # The name, the selection and the style of each.
    kept: list[tuple[str, Any, int]]
    pinned: tuple[int, ...]
    view: View


class Record:
    """The record file of one explorer. Opening it reads and checks, and writes nothing.

    Attributes
    ----------
    fit : Fit
        The fit to show: the one given, or else that one retuned as the record says.
    stored : Stored or None
        None if the record is new.
    """

    def __init__(
        self, path: PathLike, fit: Fit, spelled_out: Iterable[str] = (), x: str = ""
    ) -> None:
        """`spelled_out` names the settings that the call gave, and `x` is the axis that it gave."""
        self._path, self.name, self._x = as_file(path, "record"), os.fspath(path), x
        self._key = os.path.realpath(self._path)
        spelled_out, called = sorted(_CHANGEABLE.intersection(spelled_out)), tuning.described(fit)
        self._called = called | {"spelled_out": spelled_out}
        self.fit = fit
        self.stored: Stored | None = None
        with _reading(self.name):
            self._content = self._read()
            if self._content is None:
                self._saved: Json = {"format": record_format.NAME, "version": None}
                self._saved |= {"began_with": called, "data": fingerprint(_known_by(fit, called))}
            else:
                self._saved = self._matched(_parsed(self._content, self.name))
                self.fit = tuning.resumed(self.fit, self._saved, spelled_out)
                self.stored = _stored(self._saved, self.fit, x)
        # What is still to be written, and what the file may hold if a write was interrupted.
        self._unsaved: Json | None = None
        self._attempted: bytes | None = None
        self._settings = tuning.described(self.fit)
        self._encoded: dict[int, tuple[SelectedIds, Any]] = {}

    def keep(self, findings: Findings) -> None:
        """Become the only explorer that may write the file. `findings` is its first state."""
        _KEEPERS[self._key], saved = self, self._saved
        # The same call must not rewrite the file, in whatever format or words that has the state.
        if self.stored and (saved["tuned"], saved["explorer_view"]["x_in_call"]) == (
            self.fit.tuned,
            self._x,
        ):
            calls = (saved["last_called_with"], self._called)
            free = ("method", "default", "spelled_out")
            last, now = ({k: v for k, v in each.items() if k not in free} for each in calls)
            self._saved = saved | self._state(findings) if last == now else saved

    def save(self, findings: Findings) -> str:
        """Write the state if it has changed. Return what went wrong, or nothing."""
        record = self._saved | self._state(findings)
        self._unsaved = None if record == self._saved and not self._attempted else record
        return self.write()

    def write(self) -> str:
        """Write what `save` has yet to get into the file. It needs no data."""
        record, self._unsaved = self._unsaved, None
        if record is None:
            return ""
        if _KEEPERS.get(self._key, self) is not self:
            return f"A newer explorer keeps the record {self.name!r}: changes here are not saved."
        content = record_format.dumps(record)
        try:
            with locked(self._path):
                if (found := self._read()) not in (None, self._content, self._attempted, content):
                    return (
                        f"Something else has changed the record {self.name!r}, so changes here are "
                        "not saved. Run the cell again to load it."
                    )
                self._content, self._attempted = found, content
                write_atomically(self._path, [content])
        except OSError as error:
            self._unsaved = record
            return (
                f"The record {self.name!r} could not be saved: {_why(error)}. The explorer still "
                "has its state, and tries again at the next change and on close()."
            )
        self._saved, self._content, self._attempted = record, content, None
        return ""

    def let_go(self) -> None:
        """Drop all that holds on to the data. Only `write` can be used from here on."""
        del self.fit, self._encoded, self.stored

    def _read(self) -> bytes | None:
        try:
            return self._path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def _matched(self, record: Json) -> Json:
        """Return the record in terms of the fit's rows, or refuse it."""
        rows = _known_by(self.fit, record["began_with"])
        data = fingerprint(rows)
        record, is_corrected = migration.on_present_rows(record, rows, data)
        if differs := difference(record["data"], data):
            raise InputError(
                f"The record {self.name!r} belongs to other data: {differs}. The file was left "
                "as it is. Give another path, or delete it to start afresh."
            )
        if is_corrected:
            found = (*self.fit.verdict.diagnostics, migration.RECOMPUTED)
            self.fit = replace(self.fit, verdict=self.fit.verdict._replace(diagnostics=found))
        return record | {"data": data}

    def _state(self, findings: Findings) -> Json:
        """Return the fields that can change. A marker's move costs nothing that grows with m."""
        fit, state = findings.fit, findings.state
        if fit is not self.fit:
            self.fit, self._settings = fit, tuning.described(fit)
        # By identity, since to compare two selections would go through their rows.
        known, self._encoded = self._encoded, {}

        def encoded(chosen: SelectedIds) -> Any:
            if chosen.subset is None:
                return []
            self._encoded[id(chosen)] = made = known.get(id(chosen)) or (
                chosen,
                record_format.encode_selection(fit, chosen.subset, chosen),
            )
            return made[1]

        styles = [each.style for each in state.kept]
        return {
            "version": record_format.VERSION,
            "gamma": state.gamma,
            "thresholds": list(state.thresholds),
            "tuned": fit.tuned,
            "settings": self._settings,
            "last_called_with": self._called,
            "selection": encoded(state.selected),
            "kept_selections": {each.name: encoded(each.chosen) for each in state.kept},
            "pinned_rows": list(state.pinned),
            "explorer_view": record_format.encode_view(state.view, self._x, styles),
        }


def _parsed(content: bytes, name: str) -> Json:
    return record_format.checked(
        migration.in_present_format(record_format.loads(content, repr(name)))
    )


def _known_by(fit: Fit, began: Json) -> Dataset:
    """Return the rows as the first call had them, with none left out by `where`."""
    rows = fit.dataset
    if rows.rest:  # Which rows are at hand depends on T.
        return rows.rest.as_given(began["t_range"][1])
    if rows.unsnapped is not None and began["permutations"] is None:
        return replace(rows.unrestricted(), p=rows.unsnapped)
    return rows.unrestricted()


def _stored(record: Json, fit: Fit, x_in_call: str) -> Stored:
    kept, given, family = record["kept_selections"], record["explorer_view"], fit.dataset.contrasts
    columns = None if given["columns"] is None else tuple(given["columns"])
    view = View(given["x"], tuple(given["window"]), given["scale"], columns)
    view = view._replace(crosshair=given.get("crosshair"))
    if family and given["contrast"] in ("", *family.names):
        overlaps = "any" if fit.dataset.direction.signs is None else given["overlaps"]
        view = view._replace(contrast=given["contrast"], overlaps=overlaps)
    elif given["contrast"]:
        view = view._replace(window=WHOLE)
    # Another `x` in the call is the latest word, and the zoom was of another picture.
    if given["x_in_call"] != x_in_call and (x_in_call or not view.x):
        view = view._replace(x="", window=WHOLE)
    styles = (
        given["kept_styles"] if len(set(given["kept_styles"])) == len(kept) else range(len(kept))
    )
    selection, *decoded = (_chosen(fit, each) for each in (record["selection"], *kept.values()))
    named = list(zip(kept, decoded, styles, strict=False))
    pinned = tuple(row for row in record["pinned_rows"] if row < fit.dataset.p.size)
    gamma, *thresholds = map(float, (record["gamma"], *record["thresholds"]))
    return Stored(gamma, tuple(thresholds), selection, named, pinned, view)


def _chosen(fit: Fit, stored: Any) -> Any:
    if isinstance(stored, dict):
        subset = fit.at_positions(record_format.rows_in(stored["rows"], fit.dataset.input_size))
        return wrap(Selection, as_overlap(subset) if stored.get("overlap") else subset)
    if fit.dataset.own_ids is None:  # The same table may once have had its positions as text.
        stored = [int(each) if str(each).isdecimal() else each for each in stored]
    try:
        if stored:
            fit.select(stored)
    except InputError as error:
        raise DamagedRecordError(f"its selection does not fit ({error})") from None
    return stored


def last_call(path: PathLike) -> Json:
    """Return the options of `analyze` with which an existing record was last opened."""
    name = os.fspath(path)
    with _reading(name):
        record = _parsed(as_file(path, "record").read_bytes(), name)
    called = record["last_called_with"]
    if any(isinstance(called[setting], dict) for setting in ("shape", "weight")):
        raise InputError(
            f"The record {name!r} was made with a function for its shape or weight, which it "
            "cannot hold. Open it in Python, with explore(), and call to_html()."
        )
    if isinstance(called.get("where"), dict):
        raise InputError(
            f"The record {name!r} was made with a mask as where=, which it cannot hold. Open it "
            "in Python, with explore(), and call to_html()."
        )
    if "copies" in called:
        raise InputError(
            f"The record {name!r} was made with null copies, which a results file does not hold. "
            "Open it in Python, with explore(), and call to_html()."
        )
    known = record_format.SETTINGS | record_format.FURTHER_SETTINGS
    return {setting: value for setting, value in called.items() if setting in known}


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"The record {name!r} cannot be read: {_why(error)}.") from None
    except DamagedRecordError as damage:
        raise InputError(
            f"The record {name!r} is damaged, or is no record: {damage}. The file was "
            "left as it is. Restore it, delete it, or give another path."
        ) from None


def _why(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
