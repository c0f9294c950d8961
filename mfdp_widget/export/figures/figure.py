"""The figure for a paper: a picture under one line, and its caption as text."""

import io
import textwrap
import threading
from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mfdp_widget.analysis.options import check_choice
from mfdp_widget.display.placement import WHOLE, Placement
from mfdp_widget.display.plot import CAVEAT_COLOUR, plot_envelope
from mfdp_widget.display.sentences import Sentence
from mfdp_widget.errors import InputError
from mfdp_widget.export.figures import caption
from mfdp_widget.export.figures.contrasts import ContrastsPicture
from mfdp_widget.export.figures.fonts import with_fonts
from mfdp_widget.export.figures.map import MapPicture
from mfdp_widget.export.figures.volcano import described, legend_lines, plot_volcano
from mfdp_widget.export.findings import Findings
from mfdp_widget.export.writing import FIGURE_MAKER
from mfdp_widget.inputs.annotations.shown import MA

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

# In inches, from the top left. The width is that of a journal's two columns. The layout is fixed,
# since a layout engine would double the time that each display of the explorer takes.
_WIDTH, _MARGIN, _LINE = 7.2, 0.1, 0.17
_ABOVE_CHARTS, _CHART_HEIGHT, _BELOW_CHARTS = 0.62, 2.3, 0.5
_VOLCANO_HEIGHT = 3.4
_CHART_LEFTS, _CHART_WIDTH = (0.75, 4.2), 2.75
_LETTERS_PER_LINE = 95
# The style is global, and two threads that overlapped would each restore the other's.
_ONE_STYLE_AT_A_TIME = threading.Lock()


class Rendered(NamedTuple):
    """The content of a figure's file, and what should stand under it."""

    content: bytes
    caption: str


def render(
    findings: Findings, kind: str, *, xscale: str = "log", dpi: float = 300, view: str = "envelope"
) -> Rendered:
    """Draw for a "png", "svg" or "pdf" file."""
    view = check_choice(view, "view", ("envelope", "volcano", "ma", "contrasts", "map"))
    if view in ("volcano", "ma"):
        findings, view = _with_axis(findings, is_ma=view == "ma"), "volcano"

    def drawn() -> Rendered:
        figure, shown = _draw(findings, xscale, view)
        figure.savefig(content := io.BytesIO(), format=kind, dpi=dpi, metadata=_METADATA.get(kind))
        return Rendered(content.getvalue(), caption.caption(findings, shown))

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


def _draw(findings: Findings, xscale: str, view: str) -> tuple[Figure, str]:
    """Return the figure, and what it shows in words."""
    fit, shown = findings.fit, findings.state.view
    if view == "volcano":
        placement = Placement(findings.shown, shown.x, shown.contrast)
        line, left = caption.bound_line(findings, placement.contrast), _CHART_LEFTS[0]
        page = _Page(findings, line, _LINE * (legend_lines(findings) + 0.7), _VOLCANO_HEIGHT)
        plot_volcano(page.axes(left, _WIDTH - left - 2 * _MARGIN), findings, placement)
        return page.figure, described(findings, placement)
    if view == "map":
        picture = MapPicture(findings)
        line = caption.clusters_line(findings, picture.cluster_count, picture.contrast)
        left, below = (0.1, _MARGIN) if picture.is_of_image else (0.6, _BELOW_CHARTS)
        page = _Page(findings, line, 0.35, picture.height, below)
        picture.draw(page.axes(left, _WIDTH - left - 0.2))
        return page.figure, picture.caption
    if view == "contrasts":
        contrasts = ContrastsPicture(findings)
        page = _Page(findings, caption.bound_line(findings), 0.4, contrasts.height)
        contrasts.draw(page.axes)
        return page.figure, contrasts.caption
    page = _Page(findings, caption.bound_line(findings), _ABOVE_CHARTS, _CHART_HEIGHT)
    axes = [page.axes(left, _CHART_WIDTH) for left in _CHART_LEFTS]
    markers, unsaid = findings.chosen_thresholds, Sentence("", "")
    plot_envelope(fit.envelope, fit.promise, findings.gamma, markers, unsaid, axes, xscale)
    return page.figure, caption.ENVELOPE


class _Page:
    """The line, any warning, and room for axes. pyplot does not know of it, so never shows it."""

    def __init__(
        self, findings: Findings, line: str, above: float, tall: float, below: float = _BELOW_CHARTS
    ) -> None:
        # A line that may not hold must not travel without its warning.
        warning = textwrap.wrap(findings.fit.promise.caveat, _LETTERS_PER_LINE)
        height = _MARGIN + _LINE * (1 + len(warning)) + above + tall + below
        self.figure = Figure(figsize=(_WIDTH, height))
        self._bottom, self._tall = below / height, tall / height
        for at, text in enumerate([line, *warning]):
            alarm: dict[str, Any] = {"color": CAVEAT_COLOUR, "weight": "bold"} if at else {}
            top = _MARGIN + (at + 0.72) * _LINE
            self.figure.text(_MARGIN / _WIDTH, 1 - top / height, text, parse_math=False, **alarm)

    def axes(self, left: float, width: float) -> Axes:
        return self.figure.add_axes((left / _WIDTH, self._bottom, width / _WIDTH, self._tall))
