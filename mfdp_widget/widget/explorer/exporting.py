"""The explorer's exports: from Python, from its menu, and where no live widget can be shown."""

import base64
import codecs
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from anywidget import AnyWidget

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.errors import InputError
from mfdp_widget.export.call_source import Origin
from mfdp_widget.export.code import code_text
from mfdp_widget.export.csv_table import findings_as_csv, separator_for
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.methods_paragraph import methods_text
from mfdp_widget.export.report import report_page
from mfdp_widget.export.writing import PathLike, as_file, check_spares, encode, write_atomically
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.inputs.wording import show
from mfdp_widget.widget.bundle import built
from mfdp_widget.widget.channel import Json, Reply
from mfdp_widget.widget.explorer.markers import clamp_message
from mfdp_widget.widget.explorer.model import ExplorerModel

_FIGURE_KINDS = ("png", "svg", "pdf")
_REPORT_TITLE = "False discovery report"
_DISPLAY_DPI = 130


class Exporting(ExplorerModel):
    """Every export carries the caveat of a result that is tuned or comes from filtered input."""

    _origin = Origin()
    _shown: Callable[[], object] | None = None

    def __init__(self, analysis: Analysis, **choices: Any) -> None:
        super().__init__(analysis, **choices)
        self._on_request("export", self._export)

    def to_code(self) -> str:
        """Return plain Python, with no widget, that prints the statements on screen."""
        return code_text(self._findings(), self._origin)

    def to_methods(self) -> str:
        """Return a methods paragraph, with the settings, results and warnings, and the citation."""
        return methods_text(self._findings())

    def to_csv(self, path: PathLike, *, columns: bool | Iterable[str] = False) -> None:
        """Write each hypothesis with its adjusted value, and whether it is rejected or selected.

        An id that a spreadsheet would take for a formula gets an apostrophe in front. A path that
        ends in ``.tsv`` gets tabs. `columns` adds other columns of your table: by name, or all.
        """
        target = self._target(path)
        separator = separator_for(target) or ","
        write_atomically(target, findings_as_csv(self._findings(), separator, columns))

    def to_figure(
        self,
        path: PathLike,
        *,
        view: Literal["envelope", "volcano"] = "envelope",
        xscale: Literal["log", "linear"] = "log",
        dpi: float = 300,
    ) -> None:
        """Write the sentence, a picture and the statements as a figure for publication.

        Parameters
        ----------
        path : path
            It ends in ``.png``, ``.svg`` or ``.pdf``, which sets the format.
        view : {"envelope", "volcano"}
            The two charts; or the volcano or Manhattan plot, with its names and selections.
        xscale : {"log", "linear"}
            The scale of the thresholds and the counts.
        dpi : float
            The resolution of a PNG. The figure is 183 mm wide.
        """
        target = self._target(path)
        kind = target.suffix.lower().removeprefix(".")
        if kind not in _FIGURE_KINDS:
            raise InputError(
                f"A figure's path must end in .png, .svg or .pdf: {show(target.name)}."
            )
        resolution = as_number(dpi)
        if resolution is None or not 30 <= resolution <= 2400:
            raise InputError(f"dpi must be a number from 30 to 2400, not {show(dpi)}.")
        write_atomically(target, [_figure(self._findings(), kind, xscale, resolution, view)])

    def to_html(self, path: PathLike, *, title: str = _REPORT_TITLE) -> None:
        """Write a page that needs no kernel and no network, in which the markers still drag."""
        write_atomically(self._target(path), [self._report(title=str(title))])

    def _target(self, path: PathLike) -> Path:
        inputs = [self._findings().fit.dataset.file, self._sets_path, *self._origin.files]
        check_spares(target := as_file(path), inputs)
        return target

    def _report(self, findings: Findings | None = None, title: str = _REPORT_TITLE) -> bytes:
        findings = findings or self._findings()
        names = set(ExplorerModel.class_trait_names(sync=True)) - set(AnyWidget.class_trait_names())
        with self._lock:
            state = self.get_state(sorted(names)) | self._tabs.afresh()
        state |= {"gamma": findings.gamma, "thresholds": findings.thresholds, "_dragging": False}
        state["_answer"] = self._presenter.answer(
            findings.gamma, list(findings.thresholds), findings.selected
        )
        script, style = built("report.js"), built("report.css")
        return encode(report_page(findings, state, title=title, script=script, style=style))

    def _export(self, request: Json) -> Reply:
        """Answer the menu. It names its markers, since a request can overtake their update."""
        findings = self._findings()
        markers = clamp_message(request, findings.fit.t_range)
        findings = replace(
            findings,
            gamma=markers.get("gamma", findings.gamma),
            thresholds=tuple(markers.get("thresholds", findings.thresholds)),
        )
        kind = request.get("kind")
        if kind == "code":
            content = encode(code_text(findings, self._origin))
        elif kind == "methods":
            content = encode(methods_text(findings))
        elif kind == "csv":
            content = b"".join(findings_as_csv(findings, own=request.get("columns") is True))
            if not content.isascii():  # Without the mark, Excel takes it for a legacy code page.
                content = codecs.BOM_UTF8 + content
        elif kind == "html":
            content = self._report(findings)
        elif kind in _FIGURE_KINDS:
            content = _figure(
                findings, kind, request.get("xscale", "log"), 300, request.get("view", "envelope")
            )
        else:
            raise InputError(f"There is no export {show(kind)}.")
        return Reply({}, [content])

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Add a picture and the whole sentence, for GitHub, nbconvert and nbval."""
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        data["text/plain"] = repr(self)
        if self._shown:
            self._shown()
        try:
            picture = _figure(self._findings(), "png", "log", _DISPLAY_DPI)
        except Exception as error:  # A broken matplotlib must not cost the live widget too.
            warnings.warn(f"The saved notebook will lack the picture: {error!r}", stacklevel=2)
        else:
            data["image/png"] = base64.b64encode(picture).decode()
        return data, metadata


def _figure(
    findings: Findings, kind: str, xscale: str, dpi: float, view: str = "envelope"
) -> bytes:
    from mfdp_widget.export.figure import render  # matplotlib takes a while to load.

    return render(findings, kind, xscale=xscale, dpi=dpi, view=view)
