"""The paragraph for a paper's methods section, and its references."""

from collections.abc import Iterator
from dataclasses import replace

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.options import REFUSED_SAMPLES
from mfdp_widget.diagnostic import Repair
from mfdp_widget.display.promise import DIRECTION_CITATION, DOUBTS, joined
from mfdp_widget.export import results_text
from mfdp_widget.export.findings import Findings
from mfdp_widget.inputs.where import Rule
from mfdp_widget.text import counted, show_number
from mfdp_widget.version import __version__


def methods_text(findings: Findings) -> str:
    """Return the paragraph, an empty line and the references.

    It never says that the settings were fixed beforehand: only the author can know that.
    """
    fit = findings.fit
    method, tests = fit.settings.method, fit.dataset.copies
    sentences = [
        tests.described_test() if tests else "",
        _rows_tested(fit),
        f"We bounded the false discovery proportion (FDP) in {_tests(fit)} using {method.title}, "
        f"which gives {fit.promise.level} and assumes {fit.assumption} "
        f"(mfdp-widget {__version__}).",
        method.remark,
        fit.copies.described() if fit.copies else "",
        *dict.fromkeys(each.done for each in fit.verdict.diagnostics if isinstance(each, Repair)),
        *_settings(fit),
        _scope(fit),
        *results_text.sentences(findings),
        *_warnings(fit),
    ]
    cites_direction = method.proves_direction and results_text.has_direction(findings)
    citations = [method.citation, *[DIRECTION_CITATION] * cites_direction]
    citations += [results_text.CLUSTER_CITATION] * bool(findings.clusters)
    citations += tests.citations(are_used=bool(fit.copies)) if tests else []
    return "\n".join([joined(sentences), "", *sorted(set(citations))])


def _rows_tested(fit: Fit) -> str:
    if (where := fit.settings.where) is None:
        return ""
    if not isinstance(where, Rule):
        return "We tested only some of the rows, by a rule of our own."
    advice = ", as the software advised from that column alone, after a first analysis of all rows"
    return f"We tested only the rows with {where.text}{advice * fit.on_advice}."


def _tests(fit: Fit) -> str:
    rows, given = fit.dataset, fit.p_values.m
    text = (
        f"{fit.m:,} voxels" if rows.grid and not rows.contrasts else counted(fit.m, "test", "tests")
    )
    if rows.contrasts and len(rows.contrasts.names) > 1:
        text = f"one family of {text} from {len(rows.contrasts.names):,} contrasts"
    if fit.m > given:
        return f"{text} (we had {given:,} p-values, and counted the others as 1)"
    # A mask, `where` and a model say by themselves what they leave out.
    is_explained = fit.settings.where or rows.grid or (rows.copies and rows.copies.made_by)
    missing = 0 if is_explained else rows.input_size - given
    return f"{text} (leaving out {missing:,} missing)" if missing else text


def _settings(fit: Fit) -> Iterator[str]:
    """Yield what differs from the default."""
    settings = fit.settings
    if not settings.improved:
        yield "We used its plain envelope, without the improvement."
    if settings.c is not None and "c" in settings.method.takes:
        yield f"Its offset was c = {show_number(fit.c)}."
    if settings.shape is not None:
        yield "The envelope had a shape of our own in place of the straight line."
    if settings.weight is not None:
        psi = "a function of our own" if callable(settings.weight) else f"ψ(x) = {settings.weight}"
        yield (
            f"Each p-value was weighted by {psi}, where x is its distance from 1/2, in the "
            "software's own weighted envelope, which differs from the paper's."
        )
    if settings.permutations is not None:
        mirrored = ", and were mirrored on their grid, which goes beyond the paper"
        yield (
            f"The p-values came from {settings.permutations:,} permutations"
            f"{mirrored * settings.method.leans_on_largest}."
        )
    yield captions.fixed_beforehand(fit)


def _scope(fit: Fit) -> str:
    if fit.promise.doubt:
        return ""
    s1, s2 = map(show_number, fit.t_range)
    thresholds = f"from {s1} to {s2}" if fit.t_range[0] else f"up to {s2}"
    median = "; they concern the median FDP, not its mean" * (fit.promise.confidence == 0.5)
    return (
        f"The bounds hold simultaneously for all subsets and for all p-value thresholds "
        f"{thresholds}, so these may be chosen after seeing the data{median}."
    )


def _warnings(fit: Fit) -> Iterator[str]:
    for each in fit.verdict.warnings:
        is_overruled = each.code in (*fit.settings.allow, *REFUSED_SAMPLES)
        how = "refused the data, and we overruled it" if is_overruled else "warned"
        yield f"The software {how}: {DOUBTS.get(each.code, each.message)}"
    yield replace(fit.promise, doubts=()).doubt
