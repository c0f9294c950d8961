"""What follows from the facts: the method, and for each fact a repair, a refusal or a warning."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mfdp_widget.analysis.diagnostics.facts import Facts, judge
from mfdp_widget.analysis.diagnostics.missing_rows import are_too_few, cut_before_relabelling
from mfdp_widget.analysis.diagnostics.ties import crowded_top
from mfdp_widget.analysis.diagnostics.zeros import zeros
from mfdp_widget.analysis.options import refuse
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.display.promise import DOUBTS, Promise, joined
from mfdp_widget.display.sentences import allowance
from mfdp_widget.engine.methods import MIRROR, POOLED, SIMES
from mfdp_widget.engine.methods.method import Method
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.clues import ADDITIVE
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import counted, listed, show

_TOO_GOOD = "the bounds are too good to be true"
_CHOSEN_SINCE = {
    "linked": "some tests are linked",
    "filtered": "some p-values were not at hand",
    "thin_tail": "few p-values were large",
    "spike_at_one": "the p-values were rounded or crowded at the top",
}
_NO_SIGN = "It is the default where the p-values show no sign against that."


class Verdict(NamedTuple):
    """How to fit some data.

    Attributes
    ----------
    settings : Settings
        Those in force, with the method and the number of tests that the data calls for.
    diagnostics, against : tuple of Diagnostic
        What was found that bears on any method, and what tells against the user's own.
    reason : str
        Why that method, unless the user named it.
    default : Method
        What a call without `method` gets.
    lacks_rows : bool
        Whether the table is plainly cut.
    is_weak : bool
        Whether the user's own method holds, but rejects next to nothing.
    """

    settings: Settings
    diagnostics: tuple[Diagnostic, ...] = ()
    against: tuple[Diagnostic, ...] = ()
    reason: str = ""
    default: Method = MIRROR
    lacks_rows: bool = False
    is_weak: bool = False

    @property
    def warnings(self) -> list[Diagnostic]:
        """Of what the user insists on."""
        return [each for each in (*self.diagnostics, *self.against) if each.level == "warning"]

    @property
    def promise(self) -> Promise:
        """What a fit under these settings promises."""
        doubts = tuple(each.code for each in self.warnings if each.code in DOUBTS)
        return replace(
            self.settings.promise, doubts=doubts, is_weak=self.is_weak, reason=self.reason
        )


def decide(p_values: PValues, rows: Dataset, asked: Settings) -> Verdict:
    """Settle the method and the number of tests, or refuse the data."""
    of_source = (*rows.notes, *rows.no_tests, *_several_terms(rows))
    refuse(of_source, asked.allow)
    if asked.method.needs_copies or rows.clues.strata:
        found = (*_on_samples(p_values, rows, asked), *of_source)
        refuse(found, asked.allow)
        reason = "It is the default where the samples can be relabelled." * asked.is_default
        return Verdict(asked, found, (), reason, asked.method)

    facts = judge(p_values, rows)
    tested = asked.tested or facts.tests
    default, choice = _default(p_values, facts, asked, tested)
    # Only the mirror takes a shape or a weight, so to give one is to name it.
    is_chosen = asked.is_default and asked.shape is None and asked.weight is None
    settings = asked.by(default) if is_chosen else asked
    settings = replace(settings, tested=tested if "tested" in settings.method.takes else None)
    found = (*_on_cut(facts, rows, settings), *zeros(p_values, rows))
    # The paper's method, called by its name, takes the p-values as they are.
    if asked.is_default or asked.method is not MIRROR:
        refuse(found, asked.allow)

    repairs = [choice] if choice and is_chosen else []
    if settings.tested and not asked.tested:
        done = "The software inferred the number of tests from the table's adjusted values."
        repairs.insert(0, repair("filtered", f"{facts.cut} The others count as p = 1.", done))
    reason = joined(each.message for each in repairs) or _NO_SIGN * is_chosen
    against, is_weak = ((), False) if is_chosen else _against(settings, facts, p_values, rows)
    found = (*repairs, *found, *_on_tested(asked.tested, facts, p_values))
    found = (*found, *_on_rounding(p_values, settings), *of_source)
    return Verdict(settings, found, against, reason, default, bool(facts.cut), is_weak)


def _default(
    p_values: PValues, facts: Facts, asked: Settings, tested: int | None
) -> tuple[Method, Diagnostic | None]:
    """Return the method of the first row that fits, with the note that says why."""
    other_level = f"The confidence is to be {asked.promise.percent}." * (asked.confidence != 0.5)
    left_out = max((tested or 0) - p_values.m, 0)
    lacking = f"For {counted(left_out, 'test', 'tests')} there is no p-value." * bool(left_out)
    tied = facts.adjusted or crowded_top(p_values)
    table = (
        (other_level, "confidence", SIMES, "offers that"),
        (facts.linked, "linked", SIMES, "allows for linked tests"),
        (lacking, "filtered", POOLED, "can do without the large ones"),
        (facts.cut or facts.thin, "thin_tail", SIMES, "does not lean on the large ones"),
        (tied, "spike_at_one", POOLED, "does not lean on the largest few"),
    )
    for seen, code, method, why in table:
        if seen:
            name = "the pooled envelope" if method is POOLED else "Simes' method"
            unused = " and has no use for c" * (asked.c is not None and "c" not in method.takes)
            message = f"{seen} So the default is {name}, which {why}{unused}."
            if code not in _CHOSEN_SINCE:  # The user asked for it.
                return method, Diagnostic(code, "note", message)
            done = f"The software chose this method, since {_CHOSEN_SINCE[code]}."
            return method, repair(code, message, done)
    return MIRROR, None


def _on_cut(facts: Facts, rows: Dataset, settings: Settings) -> Iterator[Diagnostic]:
    if not facts.cut or settings.tested:
        return
    remedy = "Give the map with no threshold" if rows.grid else "Give the p-values of all the tests"
    if settings.where and not facts.counted:
        remedy = "Choose where= by something like a mean count, give all the tests"
    way_on = "pass tested= with the number of tests that were run"
    if facts.tests:
        way_on = f"call analyze() with tested={facts.tests} and no method, shape or weight"
    elif facts.counted:
        way_on += ", which may be more than that column counts"
    elif rows.contrasts:
        way_on += " in all the contrasts"
    message = f"{facts.cut} With rows left out, {_TOO_GOOD}. {remedy}, or {way_on}."
    yield Diagnostic("filtered", "warning", message)


def _on_tested(tested: int | None, facts: Facts, p_values: PValues) -> Iterator[Diagnostic]:
    if not (tested and facts.cut):
        return
    if facts.counted:
        is_short = tested < facts.counted.at_least
    else:
        is_short = are_too_few(tested - p_values.m, p_values, facts.block)
    if is_short:
        message = (
            f"{facts.cut} With only tested={tested}, {_TOO_GOOD}. Count all the tests that were "
            "run, before any were dropped."
        )
        yield Diagnostic("filtered", "warning", message)


def _against(
    settings: Settings, facts: Facts, p_values: PValues, rows: Dataset
) -> tuple[tuple[Diagnostic, ...], bool]:
    """Warn of each fact that the user's own method does not allow for, and say if it is weak."""
    method, found, is_weak = settings.method, [], False

    def warn(code: str, seen: str, harm: str) -> None:
        message = f"{seen} {harm} The default method of analyze() allows for that."
        found.append(Diagnostic(code, "warning", message))

    if facts.linked and not method.allows_linked:
        warn("linked", facts.linked, "This method's bounds then fail more often than stated.")
    may_lack_rows = facts.thin and (settings.tested or 0) <= p_values.m
    if may_lack_rows and method.counts_nulls and not rows.evidence:
        warn(
            "thin_tail", facts.thin, "If a few rows are missing, this method's bounds are too low."
        )
    if method.leans_on_largest and (tied := facts.adjusted or crowded_top(p_values, settings.c)):
        is_weak = bool(facts.adjusted or not p_values.digits or p_values.largest[0][-1] >= 1)
        if is_weak:
            warn("spike_at_one", tied, "The mirror then rejects next to nothing.")
        else:
            warn("rounded", tied, "If they were cut off, the mirror's bounds are too low.")
    elif facts.adjusted:
        found.append(Diagnostic("spike_at_one", "note", f"{facts.adjusted} The bounds still hold."))
    return tuple(found), is_weak


def _on_rounding(p_values: PValues, settings: Settings) -> Iterator[Diagnostic]:
    digits = p_values.digits if settings.method in (POOLED, SIMES) else None
    if digits and digits.matter_for(settings.tested or p_values.m):
        cut_off = ", with further digits cut off" * digits.are_cut_off
        done = f"The bounds allow for p-values that are given in {digits}{cut_off}."
        yield repair("rounded", f"{allowance(digits)} Exact values would find more.", done)


def _several_terms(rows: Dataset) -> Iterator[Diagnostic]:
    """Object to a table of a model's terms, unless PLINK's name tells which is of interest."""
    parts = rows.contrasts.alone if rows.contrasts and rows.contrasts.by is None else [rows]
    each = (part.clues.terms for part in parts)
    if terms := next((one for one in each if one and ADDITIVE not in one.names), None):
        message = (
            f"An id has a row for each of {listed(terms.names)} in the column "
            f"{show(terms.column)}, so a covariate could pass for a discovery. Keep the rows of "
            f"one term, or pass by={terms.column!r} to take each term as a contrast."
        )
        yield Diagnostic("several_terms", "warning", message)


def _on_samples(p_values: PValues, rows: Dataset, asked: Settings) -> Iterator[Diagnostic]:
    if not asked.method.needs_copies:
        message = (
            f"The samples have {rows.clues.strata:,} strata, which only the relabelling allows "
            "for. Unless the test itself does, a batch can pass for an effect under any other "
            'method. Use method="resampling".'
        )
        yield Diagnostic("strata_ignored", "warning", message)
    elif copies := p_values.copies:
        yield from copies.faults
        if seen := cut_before_relabelling(p_values, copies):
            message = (
                f"{seen} If the rows were chosen with a look at the groups, or a batch follows "
                f"those, {_TOO_GOOD}. Give all the rows, and any batch as strata=."
            )
            yield Diagnostic("filtered", "warning", message)
    # Zeros that stood for no test would be in the null copies too.
    yield from zeros(p_values, rows, are_tests=True)
