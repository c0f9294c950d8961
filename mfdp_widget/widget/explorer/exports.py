"""The explorer's exports as bytes: for its menu, and for the methods that write files."""

import codecs
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mfdp_widget.errors import InputError
from mfdp_widget.export.call_source import Origin
from mfdp_widget.export.code import code_text
from mfdp_widget.export.csv_table import clusters_as_csv, findings_as_csv
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.methods_paragraph import methods_text
from mfdp_widget.export.state import State
from mfdp_widget.export.writing import encode
from mfdp_widget.host import is_installed
from mfdp_widget.text import drawable, show
from mfdp_widget.widget import request_fields as fields
from mfdp_widget.widget.channel import Json, Reply
from mfdp_widget.widget.explorer.markers import clamp_message

FIGURE_KINDS = ("png", "svg", "pdf")


def figure(findings: Findings, kind: str, **options: Any) -> tuple[bytes, str]:
    """Return the content of a figure's file, and its caption."""
    if not is_installed("matplotlib"):
        raise InputError("A figure needs matplotlib, which is not installed here.")
    from mfdp_widget.export.figures.figure import render  # matplotlib takes a while to load.

    return render(findings, kind, **options)


def with_view(state: State, body: Json) -> State:
    """Take the scale and the window from a request, as far as it has them."""
    view = state.view
    if "xscale" in body:
        is_log = fields.choice(body, "xscale", ("log", "linear")) == "log"
        view = view._replace(scale="log" if is_log else "linear")
    if "window" in body:
        view = view._replace(window=fields.window(fields.typed(body, "window", dict)))
    return replace(state, view=view)


def from_menu(
    findings: Findings, request: Json, origin: Origin, report: Callable[[Findings], bytes]
) -> Reply:
    """Answer the menu. It names its markers and its view, since a request can overtake those."""
    markers, state = (
        clamp_message(request, findings.fit.t_range),
        with_view(findings.state, request),
    )
    markers["thresholds"] = tuple(markers.get("thresholds", state.thresholds))
    findings = replace(findings, state=replace(state, **markers))
    if (kind := request.get("kind")) in FIGURE_KINDS:
        view = request.get("view", "envelope")
        content, caption = figure(findings, kind, xscale=state.view.scale, view=view)
        return Reply({"caption": drawable(caption)}, [content])
    return Reply({}, [report(findings) if kind == "html" else _text(findings, request, origin)])


def _text(findings: Findings, request: Json, origin: Origin) -> bytes:
    kind = request.get("kind")
    if kind == "code":
        return encode(code_text(findings, origin))
    if kind == "methods":
        return encode(methods_text(findings))
    if kind == "csv":
        own, is_of_clusters = (request.get(name) is True for name in ("columns", "clusters"))
        table = clusters_as_csv(findings) if is_of_clusters else findings_as_csv(findings, own=own)
        content = b"".join(table)
        # Without the mark, Excel takes it for a legacy code page.
        return content if content.isascii() else codecs.BOM_UTF8 + content
    raise InputError(f"There is no export {show(kind)}.")
