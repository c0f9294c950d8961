"""Fall back on other fonts for the users' text, since matplotlib's own lacks many scripts."""

import logging
import re
import warnings
from collections.abc import Callable
from typing import TypeVar

import matplotlib
from matplotlib import font_manager

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.text import show

_Drawn = TypeVar("_Drawn")


def with_fonts(draw: Callable[[], _Drawn], *, are_embedded: bool) -> _Drawn:
    """Return what `draw` makes, with all the fonts if it needs them. Warn of what none has."""
    content, lacking = _drawn(draw)
    if lacking and are_embedded:
        # Its own last resort "has" every character, as a box.
        others = sorted(n for n in font_manager.get_font_names() if "Last Resort" not in n)
        logger = logging.getLogger(font_manager.__name__)
        logger.addFilter(quiet := lambda _: False)  # It would log each weight that a font lacks.
        with matplotlib.rc_context({"font.family": ["DejaVu Sans", *others]}):
            content, lacking = _drawn(draw)
        logger.removeFilter(quiet)
    if lacking and are_embedded:
        message = (
            f"No font that matplotlib knows has {show(lacking)}, so the figure shows boxes there. "
            "Install one that has, such as Noto Sans CJK, and delete matplotlib's cache of fonts; "
            "or save an SVG, which takes the viewer's fonts."
        )
        issue_warnings([Diagnostic("no_font", "warning", message)])
    return content


def _drawn(draw: Callable[[], _Drawn]) -> tuple[_Drawn, str]:
    """Return the content, and the characters that matplotlib has warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph |Matplotlib currently does not support")
        content = draw()
    codes = re.findall(r"Glyph (\d+)", " ".join(str(each.message) for each in caught))
    return content, "".join(filter(str.isprintable, sorted({chr(int(each)) for each in codes})))
