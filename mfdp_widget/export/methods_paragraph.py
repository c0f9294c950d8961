"""The paragraph for a paper's methods section, and its reference."""

from mfdp_widget.analysis import captions
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.options import REFUSED_SAMPLES
from mfdp_widget.analysis.parts import SIGNS, most_rejected
from mfdp_widget.analysis.subset import Subset, false_by
from mfdp_widget.diagnostic import Repair
from mfdp_widget.display.promise import DIRECTION_CITATION, joined
from mfdp_widget.display.sentences import allowance, truly_signed
from mfdp_widget.engine.statement import Statement
from mfdp_widget.export.findings import Findings
from mfdp_widget.inputs.where import Rule
from mfdp_widget.text import counted, is_or_are, show_fdp, show_number
from mfdp_widget.version import __version__

# More would not be a paragraph. The figure and the table have them all.
_MOST_CONTRASTS, _MOST_OVERLAPS = 12, 6


def methods_text(findings: Findings) -> str:
    """Return the paragraph, an empty line and the references.

    It never says that the settings were fixed beforehand: only the author can know that.
    """
    fit = findings.fit
    method, promise = fit.settings.method, fit.promise
    chosen = (findings.rejected, findings.selected, *(each.subset for each in findings.kept))
    has_direction = any(truly_signed(fit.parts.chosen(each.held)) for each in chosen if each)
    sentences = [
        f"We bounded the false discovery proportion (FDP) with {method.title}, as implemented in "
        f"mfdp-widget {__version__}.",
        f"It assumes {method.assumption}.",
        promise.reason,
        promise.limits,
        method.remark,
        fit.dataset.copies.described_test() if fit.dataset.copies else "",
        fit.copies.described() if fit.copies else "",
        _rows_tested(fit),
        *(each.message for each in fit.verdict.diagnostics if isinstance(each, Repair)),
        _settings(fit),
        allowance(fit.envelope.line.digits),
        *_results(findings),
        *_contrasts(findings),
        _clusters(findings),
        (promise.on_direction if has_direction else ""),
        captions.if_rejecting(fit) if findings.rejected.size else "",
        promise.scope(),
        captions.fixed_beforehand(fit),
    ]
    citations = [
        method.citation,
        *[DIRECTION_CITATION] * (has_direction and method.proves_direction),
    ]
    if fit.dataset.copies:
        citations += fit.dataset.copies.citations(are_used=bool(fit.copies))
    if fit.second:
        sentences.append(fit.second.promise.beside_in_methods())
        citations.append(fit.second.promise.method.citation)
    for each in fit.verdict.warnings:
        is_overruled = each.code in (*fit.settings.allow, *REFUSED_SAMPLES)
        how = "refused the data, and we overruled it" if is_overruled else "warned"
        sentences.append(f"The software {how}: {each.message}")
    return "\n".join([joined(sentences), "", *dict.fromkeys(citations)])


def _rows_tested(fit: Fit) -> str:
    if (where := fit.settings.where) is None:
        return ""
    if not isinstance(where, Rule):
        return "We tested only some of the rows, by a rule of our own."
    advice = (
        ", on the software's advice, which it gave from that column alone once the results for all "
        "the rows were at hand"
    )
    return f"We tested only the rows with {where.text}{advice * fit.on_advice}."


def _settings(fit: Fit) -> str:
    settings = fit.settings
    s1, s2 = map(show_number, fit.t_range)
    c = f"1/(2m) = {fit.c:.3g}" if settings.c is None else show_number(fit.c)
    offset = f"offset c = {c} and " if "c" in settings.method.takes else ""
    why = (
        "untested"
        if settings.where or (fit.dataset.copies and fit.dataset.copies.made_by)
        else "missing"
    )
    count = fit.dataset.input_size - fit.p_values.m
    missing = f" (leaving out {count:,} {why})" if count else ""
    tests = f"p-value{'s' * (fit.m != 1)}{missing}"
    if settings.tested:
        given = fit.p_values.m
        tests = f"tests (we had {given:,} p-values, and counted the other {fit.m - given:,} as 1)"
    text = (
        f"We applied its {'improved' if settings.improved else 'plain'} envelope to "
        f"m = {fit.m:,} {tests}, with {offset}thresholds in T = [{s1}, {s2}]."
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
        text += f" The p-values came from {settings.permutations:,} permutations"
        mirrored = ", so the package mirrored them on their grid, which goes beyond the paper."
        text += mirrored if settings.method.leans_on_largest else "."
    return text


def _results(findings: Findings) -> list[str]:
    rejected, fit = findings.rejected, findings.fit
    target = f"At a target FDP of γ = {show_number(findings.gamma)}"
    if rejected.threshold is None or not rejected.size:
        results = [f"{target}, no hypothesis was rejected."]
    else:
        count = "1 hypothesis was" if rejected.size == 1 else f"{rejected.size:,} hypotheses were"
        results = [f"{target}, {count} rejected; {_bounds(rejected, fit)}."]
        results.append(fit.sentences.direction(fit.parts.rejected(rejected.threshold), "those"))
    for t in findings.thresholds:
        below = findings.fit.at(t)
        results.append(
            f"The threshold p ≤ {show_number(t)} takes in {below.size:,}; {_bounds(below, fit)}."
            if below.size
            else f"No p-value was at most {show_number(t)}."
        )
    results += [f"The set “{each.name}” has {_chosen(each.subset, fit)}" for each in findings.kept]
    if (selected := findings.selected) is not None:
        results.append(f"We also selected a set of {_chosen(selected, fit)}")
    return results


def _contrasts(findings: Findings) -> list[str]:
    family, level = findings.fit.dataset.contrasts, findings.fit.promise.level
    if family is None:
        return []
    tallies = findings.tallies
    codes = most_rejected(tallies, _MOST_CONTRASTS)
    text = [
        f"All the tests of the {counted(len(tallies), 'contrast', 'contrasts')} formed one family, "
        "so the bounds of any contrast, and of their overlaps, hold together."
    ]
    if len(codes) < len(tallies):
        text.append(f"These are the {len(codes)} contrasts with the most rejections.")
    for name, whole, by_direction in (tallies[code] for code in codes):
        bounds = "; ".join(filter(None, [_bound(whole, level), truly_signed(by_direction)]))
        count = f"{whole.size:,} {'was' if whole.size == 1 else 'were'} rejected; {bounds}"
        text.append(f"In “{name}”, {count if whole.size else 'none was rejected'}.")
    if not family.has_ids:
        return text
    direction = findings.state.view.overlaps
    how = f" as {direction}" if direction in SIGNS else ""
    pairs = [each for each in findings.overlaps().among(codes).items() if each[1].size]
    pairs.sort(key=lambda each: -each[1].size)
    if len(pairs) > _MOST_OVERLAPS:
        text.append(f"These are their {_MOST_OVERLAPS} largest overlaps.")
    return text + [
        f"Of the {both.size:,} rejected{how} in both “{family.names[first]}” and "
        f"“{family.names[second]}”, at least {both.true_discoveries:,} "
        f"{is_or_are(both.true_discoveries)} {f'truly {direction}' if how else 'real'} in both, "
        f"with {level}."
        for (first, second), both in pairs[:_MOST_OVERLAPS]
    ]


def _clusters(findings: Findings) -> str:
    if (clusters := findings.clusters) is None:
        return ""
    text = (
        f"We took the largest clusters of one sign, at any threshold, whose FDP bound was at most "
        f"γ ({3 ** len(clusters.space.shape) - 1} neighbours)"
    )
    if not (count := clusters.sizes.size):
        return f"{text}, and found none."
    size, real = clusters.sizes[0], clusters.sizes[0] - clusters.false_positives[0]
    return f"{text}, and found {count:,}; at least {real:,} of the largest's {size:,} are real."


def _chosen(selection: Subset, fit: Fit) -> str:
    size, bounds = f"{selection.stated.size:,}", _bounds(selection, fit)
    if overlap := selection.overlap:
        return f"{size} in both {overlap.contrasts}, each true only if real in both; {bounds}."
    signed = fit.sentences.direction(fit.parts.chosen(selection.held), "those")
    return joined([f"{size}; {bounds}.", signed])


def _bounds(selection: Subset, fit: Fit) -> str:
    own = _bound(selection.stated, fit.promise.level)
    if fit.second is None:
        return own
    false = false_by(fit.second.envelope, selection)
    return f"{own}, and with {fit.second.promise.level} {f'at most {false:,}' if false else 'none'}"


def _bound(selection: Statement, level: str) -> str:
    false = selection.false_positives
    if not false:
        return f"with {level}, none is a false discovery"
    are = "is a false discovery" if false == 1 else "are false discoveries"
    # The fraction is the bound; a percentage may be rounded down.
    fdp = f"{false:,}/{selection.size:,} ≈ {show_fdp(selection.fdp)}"
    return f"with {level}, at most {false:,} {are} (FDP ≤ {fdp})"
