"""The words of a figure: the one line that it carries, and the caption that goes with it."""

from mfdp_widget.analysis import captions
from mfdp_widget.display.promise import joined
from mfdp_widget.export import results_text
from mfdp_widget.export.findings import Findings
from mfdp_widget.text import counted, drawable, shortened, show_number, show_percent

_LONGEST_NAME = 24
ENVELOPE = (
    "Left: how many p-values lie at or below each threshold, and the most of them that are false "
    "discoveries. Right: the smallest target γ that rejects each p-value."
)


def bound_line(findings: Findings, contrast: str = "") -> str:
    """State what γ rejects; in one contrast, if the picture shows only that."""
    rejected = next((t.whole for t in findings.tallies if t.name == contrast), findings.rejected)
    gamma, level = show_number(findings.gamma), findings.fit.promise.level
    text = f"Nothing is rejected at γ = {gamma}, with {level}."
    if rejected.size:
        false = results_text.how_many_false(rejected)
        text = f"Of the {rejected.size:,} rejected at γ = {gamma}, {false}, with {level}."
    return _about(contrast, text)


def clusters_line(findings: Findings, count: int, contrast: str) -> str:
    """State what holds of each of so many clusters."""
    real, level = show_percent(1 - findings.gamma), findings.fit.promise.level
    clusters = f"{counted(count, 'cluster,', 'clusters, each')}" if count else "No cluster is"
    return _about(contrast, f"{clusters} at least {real} real, with {level}.")


def _about(contrast: str, text: str) -> str:
    return f"{shortened(drawable(contrast), _LONGEST_NAME)}: {text}" if contrast else text


def caption(findings: Findings, picture: str) -> str:
    """Follow what the `picture` shows with the bounds, and with what they rest on."""
    fit = findings.fit
    return joined(
        [
            picture,
            f"Bounds on the false discovery proportion (FDP) come from "
            f"{fit.settings.method.title}, which assumes {fit.assumption}.",
            fit.promise.exactness,
            *results_text.sentences(findings),
            captions.rows_tested(fit),
            captions.fixed_beforehand(fit),
            fit.promise.caveat,
        ]
    )
