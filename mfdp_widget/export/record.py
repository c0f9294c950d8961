"""Keep an explorer's state in a file, and take it up again on the next run."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.fit import Fit, fit_dataset
from mfdp_widget.analysis.options import REFUSED
from mfdp_widget.analysis.overlaps import as_overlap
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.display.placement import WHOLE
from mfdp_widget.engine.arrays import Curve
from mfdp_widget.engine.methods import METHODS, MIRROR
from mfdp_widget.errors import InputError
from mfdp_widget.export import record_format
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.fingerprint import describe_copies, difference, digest, fingerprint
from mfdp_widget.export.migration import RECOMPUTED, is_recomputed, migrated
from mfdp_widget.export.record_format import NAMING, VIEWING, DamagedRecordError, Json
from mfdp_widget.export.state import SelectedIds, View
from mfdp_widget.export.writing import PathLike, as_file, locked, write_atomically
from mfdp_widget.facade import unwrap, wrap
from mfdp_widget.inputs.where import Rule, checked_where

# Running a cell again leaves the old explorer alive. Only the newest may write.
_KEEPERS: WeakValueDictionary[str, Record] = WeakValueDictionary()
# The settings that can be changed in the explorer, and so may differ from those of the call.
_CHANGEABLE = frozenset({"c", "t_range", "method"})
_PROBES = np.union1d(np.linspace(0, 1, 65), 2.0 ** -np.arange(7, 40))


class Stored(NamedTuple):
    """The fields of a `State` as a record has them. A selection is ids, a mask or a `Selection`."""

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
    analysis : Analysis
        The analysis to show: the one given, or else that one retuned as the record says.
    stored : Stored or None
        None if the record is new.
    """

    def __init__(
        self, path: PathLike, analysis: Analysis, spelled_out: Iterable[str] = (), x: str = ""
    ) -> None:
        """`spelled_out` names the settings that the call gave, and `x` is the axis that it gave."""
        self._spelled_out, self._x = sorted(_CHANGEABLE.intersection(spelled_out)), x
        self._path = as_file(path, "record")
        self._key = os.path.realpath(self._path)
        self.name = os.fspath(path)
        self.analysis = analysis
        self.stored: Stored | None = None
        self._is_same_call = False
        # By identity, since two sets with the same bounds compare equal.
        self._encoded: dict[int, tuple[Subset, Any]] = {}

        called = _describe(unwrap(analysis))
        whole = unwrap(analysis).as_given(analysis.t_range)
        data = fingerprint(whole)
        self._saved: Json = {
            "format": record_format.NAME,
            "version": None,
            **dict.fromkeys(("gamma", "thresholds", "tuned", "settings")),
            "began_with": called,
            "last_called_with": called,
            "data": data,
        }
        with _reading(self.name):
            self._content = self._read()
            if self._content is not None:
                self._resume(
                    record_format.loads(self._content, repr(self.name)), whole, data, called
                )
        self._called = called
        self._tells_spelling = "spelled_out" in self._saved["last_called_with"]
        # What is still to be written, and what the file may hold if a write was interrupted.
        self._unsaved: Json | None = None
        self._attempted: bytes | None = None
        self._settings = (unwrap(self.analysis), _describe(unwrap(self.analysis)))

    def keep(self, findings: Findings) -> None:
        """Become the only explorer that may write the file. `findings` is its first state."""
        # However the file lists a selection, that is no reason to rewrite it.
        if self.stored and findings.selected:
            self._encoded[id(findings.selected)] = (findings.selected, self._saved["selection"])
        for each in findings.kept:
            self._encoded[id(each.subset)] = (
                each.subset,
                self._saved["kept_selections"][each.name],
            )
        # An older record says the same of its method in another way. That needs no rewriting.
        if self._is_same_call:
            state = self._state(findings)
            self._saved |= {key: state[key] for key in ("settings", "last_called_with")}
        _KEEPERS[self._key] = self

    def save(self, findings: Findings) -> str:
        """Write the state if it has changed. Return what went wrong, or nothing."""
        state, record = self._state(findings), dict(self._saved)
        # In older formats than those that brought them, such keys are the user's.
        for since, keys in ((NAMING, record_format.NAMED), (VIEWING, record_format.VIEWED)):
            if (record["version"] or 0) >= since:
                record = {key: record[key] for key in record if key not in keys}
        record |= state
        is_saved = record == self._saved and not self._attempted
        record["version"] = record_format.version_for(record, state)
        self._unsaved = None if is_saved else record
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
        del self.analysis, self._settings, self._encoded, self.stored

    def _read(self) -> bytes | None:
        try:
            return self._path.read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def _resume(self, record: Json, whole: Fit, data: Json, called: Json) -> None:
        """`whole` has no row left out, since another `where` is no other data."""
        fit, began_range = unwrap(self.analysis), record["began_with"]["t_range"]
        compared = whole
        if data.get("rows_up_to") not in (None, began_range[1]) and "rows_up_to" in record["data"]:
            # Which rows of a Dask collection are at hand depends on T.
            compared = fit.as_given((began_range[0], began_range[1]))
        if fit.dataset.unsnapped is not None and record["began_with"]["permutations"] is None:
            compared = whole.described_as(replace(whole.dataset, p=fit.dataset.unsnapped))
        data = data if compared is whole else fingerprint(compared)
        if difference(record["data"], data):
            if is_recomputed(record, data):
                fit = fit_dataset(fit.dataset.with_notes(RECOMPUTED), fit.asked, tuned=fit.tuned)
            record = migrated(record, compared)
        # A record that no earlier reading fits comes back as it was.
        if differs := difference(record["data"], data):
            raise InputError(
                f"The record {self.name!r} belongs to other data: {differs}. The file was left "
                "as it is. Give another path, or delete it to start afresh."
            )
        kept = record["settings"]
        s1, s2 = kept["t_range"]
        if not all(s1 <= t <= s2 for t in record["thresholds"]):
            raise DamagedRecordError('a threshold is outside its "t_range"')

        fit = _resumed(fit, record, called, self._spelled_out)
        if fit is not unwrap(self.analysis):
            self.analysis = wrap(Analysis, fit)
        self.stored = _stored(record, fit, self._x)
        self._is_same_call = not fit.tuned and _but_for_method(called) == _but_for_method(
            record["last_called_with"]
        )
        self._saved = record

    def _state(self, findings: Findings) -> Json:
        """Return the fields that can change. A marker's move costs nothing that grows with m."""
        fit = findings.fit
        is_refitted = self._settings[0] is not fit
        if is_refitted:
            self._settings = (fit, _describe(fit))
        known, self._encoded = self._encoded, {}

        def encoded(chosen: SelectedIds) -> Any:
            if (subset := chosen.subset) is None:
                return []
            made = known.get(id(subset)) or self._encoded.get(id(subset))
            made = made or (subset, record_format.encode_selection(fit, subset, chosen))
            self._encoded[id(subset)] = made
            return made[1]

        # It matters only once the settings have left the call's, and older records do not have it.
        if self._settings[1] == self._called:
            self._tells_spelling = False
        elif is_refitted:
            self._tells_spelling = True
        spelled = {"spelled_out": self._spelled_out} if self._tells_spelling else {}

        state, styles = findings.state, [each.style for each in findings.kept]
        kept = {each.name: encoded(each.chosen) for each in state.kept}
        more: Json = {"kept_selections": kept, "pinned_rows": list(state.pinned)}
        described = (self._settings[1], self._called, self._saved["began_with"])
        has_where = any("where" in each for each in described)
        if state.view != View() or styles != list(range(len(styles))) or has_where:
            x, window, scale, columns, contrast, overlaps = state.view
            view = {"x": x, "x_in_call": self._x, "window": list(window), "scale": scale}
            view |= {"contrast": contrast, "overlaps": overlaps}
            columns_on_show = None if columns is None else list(columns)
            more["explorer_view"] = view | {"columns": columns_on_show, "kept_styles": styles}
        return {
            "gamma": state.gamma,
            "thresholds": list(state.thresholds),
            "tuned": fit.tuned,
            "settings": self._settings[1],
            "last_called_with": self._called | spelled,
            "selection": encoded(state.selected),
            **(more if any(more.values()) else {}),
        }


def _stored(record: Json, fit: Fit, x_in_call: str) -> Stored:
    is_named = record["version"] >= NAMING
    kept = record["kept_selections"] if is_named else {}
    rows = record["pinned_rows"] if is_named else []
    pinned = tuple(row for row in rows if row < fit.dataset.p.size)
    view, styles = View(), list(range(len(kept)))
    if record["version"] >= VIEWING:
        given = record["explorer_view"]
        columns = None if given["columns"] is None else tuple(given["columns"])
        view = View(given["x"], tuple(given["window"]), given["scale"], columns)
        if (family := fit.dataset.contrasts) and given["contrast"] in ("", *family.names):
            is_signed = fit.dataset.direction.signs is not None
            view = view._replace(
                contrast=given["contrast"], overlaps=given["overlaps"] if is_signed else "any"
            )
        elif given["contrast"]:
            view = view._replace(window=WHOLE)
        # Another `x` in the call is the latest word, and the zoom was of another picture.
        if given["x_in_call"] != x_in_call and (x_in_call or not view.x):
            view = view._replace(x="", window=WHOLE)
        styles = given["kept_styles"] if len(set(given["kept_styles"])) == len(kept) else styles
    selection, *decoded = (_chosen(fit, each) for each in (record["selection"], *kept.values()))
    named = list(zip(kept, decoded, styles, strict=False))
    gamma, *thresholds = map(float, (record["gamma"], *record["thresholds"]))
    return Stored(gamma, tuple(thresholds), selection, named, pinned, view)


def _chosen(fit: Fit, stored: Any) -> Any:
    chosen = record_format.decode_selection(fit, stored)
    is_overlap = isinstance(stored, dict) and stored.get("overlap")
    return wrap(Selection, as_overlap(fit.select(chosen))) if is_overlap else chosen


def last_call(path: PathLike) -> Json:
    """Return the options of `analyze` with which an existing record was last opened."""
    name = os.fspath(path)
    with _reading(name):
        record = record_format.loads(as_file(path, "record").read_bytes(), repr(name))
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
    known = record_format.SETTINGS | record_format.LATER_SETTINGS | {"allow": None}
    return {setting: value for setting, value in called.items() if setting in known}


def _resumed(fit: Fit, record: Json, called: Json, spelled_out: list[str]) -> Fit:
    """Return the fit to show for this call: as the record left it, and tuned if it must be."""
    began, kept, last = (record[key] for key in ("began_with", "settings", "last_called_with"))
    settings, m = fit.asked, fit.m
    is_new_call = _fixed(called, m) != _fixed(last, m)
    # A default that the call spells out, and last time did not, is asked for like any other value.
    newly = set(spelled_out) - set(last.get("spelled_out", spelled_out))
    is_new_call = is_new_call or any(kept.get(name) != called.get(name) for name in newly)
    if not is_new_call:  # Otherwise the call is the latest word.
        if kept.get("method") not in (called.get("method"), None):
            # Earlier releases had a button for that.
            is_default = METHODS[kept["method"]] is fit.verdict.default and settings.is_default
            settings = replace(settings.by(METHODS[kept["method"]]), is_default=is_default)
        if _fixed(kept, m)[:2] != _fixed(called, m)[:2]:
            settings = replace(settings, c=kept["c"], t_range=tuple(kept["t_range"]))
    # The filter that the button set stays, until a call names another.
    if isinstance(kept.get("where"), str) and "where" not in called and "where" not in last:
        settings = replace(settings, where=checked_where(kept["where"]))

    advised = None
    if "where" not in began and isinstance(settings.where, Rule):
        whole = replace(fit.asked, where=None, allow=tuple(REFUSED))
        advised = (fit.refitted(whole, tuned=False) if fit.asked.where else fit).advised_where
        if advised and settings.where.text == advised.text:
            settings = replace(settings, where=advised)
    shown = fit if settings == fit.asked else fit.refitted(settings, tuned=fit.tuned)

    # What was free when it was recorded stays so.
    free = {name: kept.get(name) for name in ("method", "tested", "copies", "where")}
    is_sound = _is_same_choice(shown, began | free, kept, None)
    if is_new_call:
        is_sound = is_sound and _is_same_choice(shown, kept, _describe(shown), advised)
    if is_sound and not record["tuned"]:
        return shown
    return shown.refitted(settings, tuned=True)


def _is_same_choice(fit: Fit, before: Json, after: Json, advised: Rule | None) -> bool:
    """Return whether the settings `after` add only facts of the design to those `before`."""
    expected = before | {"permutations": before["permutations"] or after["permutations"]}
    if advised and "where" not in before and after.get("where") == advised.text:
        expected["where"] = advised.text
    if fit.verdict.lacks_rows and (after.get("tested") or 0) > (before.get("tested") or 0):
        expected["tested"] = after["tested"]
    # Nobody chose the default, so it is no second try, whether or not the call names it.
    is_default = not before.get("method") and _used(after) == fit.verdict.default.key
    if (
        is_default
        or _used(before) == _used(after)
        or not (before.get("method") or after.get("method"))
    ):
        expected["method"] = after.get("method")
    if "c" not in METHODS[_used(after)].takes:
        expected["c"] = after["c"]
    return _fixed(after, fit.m) == _fixed(expected, fit.m)


def _used(settings: Json) -> str:
    """Return the method that these settings gave."""
    return str(settings.get("method") or settings.get("default", MIRROR.key))


def _but_for_method(settings: Json) -> Json:
    return {key: settings[key] for key in settings.keys() - {"method", "default", "spelled_out"}}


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


def _describe(fit: Fit) -> Json:
    """Return the settings as the call gave them, and the method if the data chose it."""
    settings, method = fit.asked, fit.settings.method
    s1, s2 = settings.t_range
    shape, weight = settings.options.shape, settings.options.weight
    is_named, given = isinstance(settings.weight, str), settings.arguments()
    given.pop("method", None)
    if not (settings.is_default or method is MIRROR is fit.verdict.default) or fit.copies:
        given["method"] = method.key
    elif method is not MIRROR:
        given["default"] = method.key
    return {
        **({"default": given["default"]} if "default" in given else {}),
        **({"allow": list(settings.allow)} if settings.allow else {}),
        **{name: given[name] for name in record_format.ADDED_SETTINGS if name in given},
        **({"copies": describe_copies(fit.copies)} if fit.copies else {}),
        **({"where": _describe_where(fit)} if settings.where else {}),
        "c": settings.c,
        "t_range": [s1, s2],
        "improved": settings.improved,
        "permutations": settings.permutations,
        "shape": shape and _describe_function(shape, s1, s2),
        "weight": settings.weight
        if is_named
        else weight and _describe_function(weight.psi, 0, 0.5),
    }


def _describe_where(fit: Fit) -> str | Json:
    where = fit.settings.where
    return where.text if isinstance(where, Rule) else {"values_sha256": digest([fit.rows_kept()])}


def _describe_function(function: Curve, low: float, high: float) -> Json:
    """Return a checksum of a function's values. A record holds no code."""
    values = function(np.clip(low + (high - low) * _PROBES, low, high))
    return {"values_sha256": digest([values])}


def _fixed(settings: Json, m: int) -> list[Any]:
    """Return what must be fixed beforehand. Both envelopes hold together, so not `improved`."""
    c = None if settings["c"] == 1 / (2 * m) else settings["c"]
    others = ("t_range", "permutations", "shape", "weight", *record_format.LATER_SETTINGS)
    return [c, *map(settings.get, others)]


def _why(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
