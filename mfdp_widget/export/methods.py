"""The paragraph for a paper's methods section, and its reference."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mfdp_widget.analysis.display import show_number
from mfdp_widget.export.findings import Findings, show_fdp
from mfdp_widget.version import __version__

if TYPE_CHECKING:
    from mfdp_widget.analysis.analysis import Analysis
    from mfdp_widget.analysis.selection import Selection

CITATION = (
    "Hemerik, J., Solari, A. and Goeman, J. J. (2024). Flexible control of the median of the false "
    "discovery proportion. Biometrika 111(4), 1129–1150. doi:10.1093/biomet/asae018"  # noqa: RUF001
)


def methods_text(findings: Findings) -> str:
    """Return the paragraph, an empty line and the reference.

    It never says that the settings were fixed beforehand: only the author can know that.
    """
    analysis = findings.analysis
    warnings = [each.message for each in analysis._warnings]
    sentences = [
        "We bounded the false discovery proportion (FDP) with the method of Hemerik, Solari and "
        f"Goeman (2024), as implemented in mfdp-widget {__version__}.",
        _settings(analysis),
        *_results(findings),
        findings.caveat or _promise(),
        *(f"The software warned: {message}" for message in warnings),
    ]
    return f"{' '.join(sentences)}\n\n{CITATION}"


def _settings(analysis: Analysis) -> str:
    settings = analysis._settings
    s1, s2 = map(show_number, analysis.t_range)
    c = f"1/(2m) = {analysis.c:.3g}" if settings.c is None else show_number(analysis.c)
    text = (
        f"We applied its {'improved' if settings.improved else 'plain'} envelope to "
        f"m = {analysis.m:,} p-value{'s' * (analysis.m != 1)}{_missing(analysis)}, with offset "
        f"c = {c} and thresholds in T = [{s1}, {s2}]."
    )
    if settings.shape is not None:
        text += " The envelope had a shape of our own in place of the straight line."
    if settings.weight is not None:
        psi = "a function of our own" if callable(settings.weight) else f"ψ(x) = {settings.weight}"
        text += (
            f" Each p-value was weighted by {psi}, where x is its distance from 1/2, in the "
            "package's own weighted envelope, which differs from the paper's."
        )
    if settings.permutations is not None:
        text += (
            f" The p-values came from {settings.permutations:,} permutations, so the package "
            "mirrored them on their grid, which goes beyond the paper."
        )
    return text


def _missing(analysis: Analysis) -> str:
    missing = 0 if analysis._partial else analysis._hypotheses.p.size - analysis.m
    return f" (leaving out {missing:,} missing)" if missing else ""


def _results(findings: Findings) -> list[str]:
    rejected = findings.rejected
    target = f"At a target FDP of γ = {show_number(findings.gamma)}"
    if rejected.threshold is None or not rejected.size:
        results = [f"{target}, no hypothesis was rejected."]
    else:
        count = "1 hypothesis was" if rejected.size == 1 else f"{rejected.size:,} hypotheses were"
        results = [f"{target}, {count} rejected; {_bound(rejected)}."]
    for t in findings.thresholds:
        below = findings.analysis.at(t)
        results.append(
            f"The threshold p ≤ {show_number(t)} takes in {below.size:,}; {_bound(below)}."
            if below.size
            else f"No p-value was at most {show_number(t)}."
        )
    if (selected := findings.selected) is not None:
        results.append(f"We also selected a set of {selected.size:,}; {_bound(selected)}.")
    return results


def _bound(selection: Selection) -> str:
    false = selection.false_positives
    if not false:
        return "with 50% confidence, none is a false discovery"
    are = "is a false discovery" if false == 1 else "are false discoveries"
    # The fraction is the bound; a percentage may be rounded down.
    fdp = f"{false:,}/{selection.size:,} ≈ {show_fdp(selection.fdp)}"
    return f"with 50% confidence, at most {false:,} {are} (FDP ≤ {fdp})"


def _promise() -> str:
    return (
        "Such bounds hold simultaneously for all targets, thresholds in T and subsets, so these "
        "may be chosen after seeing the data. They concern the median of the FDP, and do not "
        "control its mean, the false discovery rate."
    )
