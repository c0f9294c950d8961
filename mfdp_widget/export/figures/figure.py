"""The figure for a paper: the sentence, a picture, and the statements."""

import io
import textwrap
import threading
from dataclasses import replace
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Affine2D

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.options import check_choice
from mfdp_widget.analysis.subset import false_by
from mfdp_widget.display.placement import WHOLE, Placement
from mfdp_widget.display.plot import CAVEAT_COLOUR, plot_envelope
from mfdp_widget.display.promise import joined
from mfdp_widget.errors import InputError
from mfdp_widget.export.figures.contrasts import ContrastsPicture
from mfdp_widget.export.figures.fonts import with_fonts
from mfdp_widget.export.figures.map import MapPicture
from mfdp_widget.export.figures.volcano import legend_lines, notes_on, plot_volcano
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.writing import FIGURE_MAKER
from mfdp_widget.inputs.annotations.shown import MA
from mfdp_widget.text import show_fdp

_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "axes.linewidth": 0.6,
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "pdf.fonttype": 42,  # Journals refuse matplotlib's default Type 3 fonts.
    "svg.fonttype": "none",
    "svg.hashsalt": "mfdp-widget",
}
# Without a date, the same findings give the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": FIGURE_MAKER},
    "svg": {"Creator": FIGURE_MAKER, "Date": None},
    "pdf": {"Creator": FIGURE_MAKER, "CreationDate": None},
}
_HEADINGS = ("set", "size", "false, at most", "true, at least", "FDP, at most")
_GLOSS = "FDP: false discovery proportion."

# In inches, from the top left. The width is that of a journal's two columns. The layout is fixed,
# since a layout engine would double the time that each display of the explorer takes.
_WIDTH = 7.2
_MARGIN = 0.1
_LINE = 0.17
_ABOVE_CHARTS, _CHART_HEIGHT, _BELOW_CHARTS = 0.62, 2.3, 0.55
_VOLCANO_HEIGHT = 3.4
_CHART_LEFTS, _CHART_WIDTH = (0.8, 4.25), 2.75
# By the number of columns of numbers.
_COLUMN_ENDS = {4: (2.9, 4.3, 5.7, _WIDTH - _MARGIN), 5: (2.1, 3.25, 4.4, 5.55, _WIDTH - _MARGIN)}
_LETTERS_PER_LINE, _LETTERS_PER_NAME = 105, 26
# The style is global, and two threads that overlapped would each restore the other's.
_ONE_STYLE_AT_A_TIME = threading.Lock()


def render(
    findings: Findings, kind: str, *, xscale: str = "log", dpi: float = 300, view: str = "envelope"
) -> bytes:
    """Return the content of a "png", "svg" or "pdf" file."""
    view = check_choice(view, "view", ("envelope", "volcano", "ma", "contrasts", "map"))
    if view in ("volcano", "ma"):
        findings, view = _with_axis(findings, is_ma=view == "ma"), "volcano"

    def drawn() -> bytes:
        figure, content = _draw(findings, xscale, view), io.BytesIO()
        figure.savefig(content, format=kind, dpi=dpi, metadata=_METADATA.get(kind))
        return content.getvalue()

    # The user's style stays out: a dark theme or LaTeX would spoil the file.
    with _ONE_STYLE_AT_A_TIME, matplotlib.style.context(["default", _STYLE]):
        return with_fonts(drawn, are_embedded=kind != "svg")


def _with_axis(findings: Findings, *, is_ma: bool) -> Findings:
    """Keep the view on screen if it is of this kind, and otherwise take that kind's first."""
    shown, view = findings.shown, findings.state.view
    if is_ma and not shown.has_ma:
        raise InputError(
            "An MA plot needs an effect, and a column of means such as baseMean, AveExpr or "
            "logCPM. The data lacks one of them."
        )
    if (shown.x_axis(view.x)[0] == MA) != is_ma:
        first = shown.axes[0] if shown.given_x == MA else ""
        view = view._replace(x=MA if is_ma else first, window=WHOLE)
    return replace(findings, state=replace(findings.state, view=view))


def _draw(findings: Findings, xscale: str, view: str) -> Figure:
    """Return a figure that pyplot does not know of, so that a notebook never shows it unasked."""
    fit, sentence = findings.fit, findings.sentence
    headline, detail, caveat = sentence
    remark = captions.if_rejecting(fit) if findings.rejected.size else ""
    title = textwrap.wrap(f"{headline} {detail} {remark}", _LETTERS_PER_LINE)
    warning = textwrap.wrap(caveat, _LETTERS_PER_LINE - 10)
    rows = _table(findings)
    beside = fit.second.promise.beside()[1] if fit.second else ""
    caption = f"{captions.caption(fit, warning='see the warning above.')} {_GLOSS} {beside}"
    if directions := findings.directions():
        caption = joined([*directions, caption, fit.promise.on_direction])
    shown = findings.state.view
    placement = Placement(findings.shown, shown.x, shown.contrast) if view == "volcano" else None
    contrasts = ContrastsPicture(findings) if view == "contrasts" else None
    picture = MapPicture(findings) if view == "map" else None
    if contrasts:
        caption = joined([contrasts.caption, caption])
    if placement:
        caption = joined([notes_on(findings, placement), caption])
    foot = textwrap.wrap(caption, _LETTERS_PER_LINE + 22)

    room = _ABOVE_CHARTS + _CHART_HEIGHT
    if view == "volcano":
        room = _LINE * (legend_lines(findings) + 0.7) + _VOLCANO_HEIGHT
    if contrasts:
        room = _ABOVE_CHARTS + contrasts.height
    charts_end = _MARGIN + _LINE * len(title + warning) + room
    height = charts_end + _BELOW_CHARTS + _LINE * (len(rows) + len(foot) + 0.2) + _MARGIN
    figure = Figure(figsize=(_WIDTH, height))
    page = Affine2D().scale(1, -1).translate(0, height) + figure.dpi_scale_trans

    def write(x: float, top: float, text: str, **style: Any) -> None:
        figure.text(x, top + 0.72 * _LINE, text, transform=page, parse_math=False, **style)

    for line, text in enumerate(title + warning):
        alarm = {} if line < len(title) else {"color": CAVEAT_COLOUR, "weight": "bold"}
        write(_MARGIN, _MARGIN + line * _LINE, text, **alarm)

    def add_axes(left: float, width: float, tall: float) -> Axes:
        bottom = 1 - charts_end / height
        return figure.add_axes((left / _WIDTH, bottom, width / _WIDTH, tall / height))

    if placement:
        left = _CHART_LEFTS[0]
        ax = add_axes(left, _WIDTH - left - 2 * _MARGIN, _VOLCANO_HEIGHT)
        plot_volcano(ax, findings, placement)
    elif picture:
        picture.draw(add_axes(0.6, _WIDTH - 1.1, _CHART_HEIGHT))
    elif contrasts:
        contrasts.draw(lambda left, width: add_axes(left, width, contrasts.height))
    else:
        axes = [add_axes(left, _CHART_WIDTH, _CHART_HEIGHT) for left in _CHART_LEFTS]
        stated = sentence._replace(caveat="")  # It stands above.
        plot_envelope(
            fit.envelope, fit.promise, findings.gamma, findings.thresholds, stated, axes, xscale
        )

    top = charts_end + _BELOW_CHARTS
    for line, (name, *cells) in enumerate(rows):
        style = {"size": "small", "weight": "normal" if line else "bold"}
        write(_MARGIN, top + line * _LINE, name, **style)
        for end, cell in zip(_COLUMN_ENDS[len(cells)], cells, strict=True):
            write(end, top + line * _LINE, cell, ha="right", **style)
    for y in (top + _LINE, top + len(rows) * _LINE):
        ends = (_MARGIN, _WIDTH - _MARGIN)
        figure.add_artist(Line2D(ends, (y, y), transform=page, color="black", linewidth=0.5))
    for line, caption in enumerate(foot, len(rows)):
        write(_MARGIN, top + (line + 0.2) * _LINE, caption, size="small")
    return figure


def _table(findings: Findings) -> list[tuple[str, ...]]:
    fit = findings.fit
    rows = [(*_HEADINGS, *(fit.second.promise.beside()[:1] if fit.second else ()))]
    for whole, selection in findings.statements():
        stated = selection.stated
        counts = (stated.size, stated.false_positives, stated.true_discoveries)
        beside = [f"{false_by(fit.second.envelope, selection):,}"] if fit.second else []
        whole += " (ids in both)" * bool(selection.overlap)
        name, *more = textwrap.wrap(whole, _LETTERS_PER_NAME, break_on_hyphens=False)
        rows.append((name, *(f"{count:,}" for count in counts), show_fdp(stated.fdp), *beside))
        rows += [(f"  {line}", *[""] * (len(rows[0]) - 1)) for line in more]
    return rows
