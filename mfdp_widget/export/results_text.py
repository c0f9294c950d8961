"""The results that the user chose, in an author's words: for the paragraph and for a caption."""

from collections.abc import Iterator

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.parts import SIGNS, most_rejected
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.statement import Statement
from mfdp_widget.export.findings import Findings
from mfdp_widget.text import counted, is_or_are, show_number

CLUSTER_CITATION = (
    "Chen, X., Goeman, J. J., Krebs, T. J. P., Meijer, R. J. and Weeda, W. D. (2023). Adaptive "
    "cluster thresholding with spatial activation guarantees using all-resolutions inference. "
    "arXiv:2206.13587."
)
# More would not be a paragraph. The figure and the table have them all.
_MOST_CONTRASTS = 12


def sentences(findings: Findings) -> Iterator[str]:
    """Yield what γ rejects, and then the bounds of all else that was chosen."""
    fit, rejected = findings.fit, findings.rejected
    target, level = f"At a target FDP of {show_number(findings.gamma)}", fit.promise.level
    if rejected.size:
        nouns = ("voxel", "voxels") if fit.dataset.grid else ("hypothesis", "hypotheses")
        count = counted(rejected.size, *nouns)
        yield f"{target} we rejected {count}, of which {how_many_false(rejected)} with {level}."
        yield _contrasts(findings)
        yield captions.if_rejecting(fit)
    else:
        yield f"{target} we rejected no hypothesis."
    if clauses := [*_thresholds(findings), *(_set(*each, findings) for each in _sets(findings))]:
        yield f"With {'the same confidence' if rejected.size else level}, {'; '.join(clauses)}."
    if has_direction(findings):
        yield f"Bounds on direction {fit.promise.direction_basis}."
    yield _clusters(findings)


def has_direction(findings: Findings) -> bool:
    """Return whether `sentences` says of any set that it truly goes up, or down."""
    return any(_direction(subset, findings) for _, subset in _sets(findings))


def how_many_false(statement: Statement) -> str:
    """As in "at most 3 are false"."""
    false = statement.false_positives
    return f"at most {false:,} {is_or_are(false)} false" if false else "none is false"


def _sets(findings: Findings) -> list[tuple[str, Subset]]:
    named = [(f"“{each.name}”", each.subset) for each in findings.kept]
    return named + [("our selection", each) for each in [findings.unkept_selection] if each]


def _direction(subset: Subset, findings: Findings) -> str:
    """Return the way that a whole set goes, if some of it can be vouched for."""
    signed = None if subset.overlap else findings.fit.parts.chosen(subset.held)
    ways = zip(SIGNS, signed or (), strict=False)
    return next(
        (way for way, each in ways if each.size == subset.size and each.true_discoveries), ""
    )


def _set(name: str, subset: Subset, findings: Findings) -> str:
    size, real = subset.stated.size, subset.stated.true_discoveries
    if subset.overlap:
        name, claim = f"{name}, which are in both {subset.overlap.contrasts},", "real in both"
    else:
        claim = f"truly {way}" if (way := _direction(subset, findings)) else "real"
    if not real:
        return f"none of the {size:,} in {name} can be vouched for"
    return f"at least {real:,} of the {size:,} in {name} {is_or_are(real)} {claim}"


def _thresholds(findings: Findings) -> Iterator[str]:
    for t in findings.chosen_thresholds:
        below, rule = findings.fit.at(t), f"p ≤ {show_number(t)}"
        yield (
            f"of the {below.size:,} with {rule}, {how_many_false(below)}"
            if below.size
            else f"none has {rule}"
        )


def _contrasts(findings: Findings) -> str:
    if len(tallies := findings.tallies) < 2:
        return ""
    listed = [tallies[code] for code in most_rejected(tallies, _MOST_CONTRASTS)]
    counts = "; ".join(
        f"“{name}”, {whole.size:,}" + f" ({whole.false_positives:,})" * bool(whole.size)
        for name, whole, _ in listed
    )
    which = "Per contrast" if len(listed) == len(tallies) else f"In the {len(listed)} longest lists"
    return f"{which} we rejected (at most false): {counts}."


def _clusters(findings: Findings) -> str:
    if (clusters := findings.clusters) is None:
        return ""
    text = (
        f"We took the largest clusters of one sign ({3 ** len(clusters.space.shape) - 1} "
        "neighbours) whose FDP bound met that target (Chen et al., 2023), and found"
    )
    if not (count := clusters.sizes.size):
        return f"{text} none."
    size, real = clusters.sizes[0], clusters.sizes[0] - clusters.false_positives[0]
    return f"{text} {count:,}; at least {real:,} of the largest's {size:,} {is_or_are(real)} real."
