"""The sentences that state what a target FDP rejects, and what holds for a selection."""

from decimal import ROUND_CEILING, Context
from functools import cached_property
from typing import NamedTuple

from mfdp_widget.display.promise import Promise, joined
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.printed_digits import Digits
from mfdp_widget.engine.statement import Statement
from mfdp_widget.text import is_or_are, show_number


class Sentence(NamedTuple):
    """What to do, then what is promised or why there is nothing to promise, and any caveat."""

    headline: str
    detail: str
    caveat: str = ""


class Sentences:
    """Puts the statements of one envelope into words."""

    def __init__(self, envelope: Envelope, p_values: PValues, promise: Promise) -> None:
        self._envelope, self._p_values, self._promise = envelope, p_values, promise

    def rejection(self, rejected: Statement) -> Sentence:
        """State what a γ rejects, and by which method."""
        sentence = self.on_screen(rejected)
        return sentence._replace(detail=joined([sentence.detail, self._promise.basis]))

    def on_screen(self, rejected: Statement) -> Sentence:
        """State what a γ rejects. The explorer names the method in a tag beside that."""
        m, promise = self._envelope.m, self._promise
        if rejected.size:
            headline = f"Reject {rejected.size:,} of {m:,}."
            detail = f"With {promise.level}, {_how_many(rejected)}."
        else:
            headline = f"Nothing can be rejected: 0 of {m:,}."
            detail = self._why_nothing
        return Sentence(headline, detail, promise.caveat)

    def selection(self, selected: Statement) -> str:
        """State how many of a chosen set are real."""
        size, real, level = selected.size, selected.true_discoveries, self._promise.level
        everything = {1: "This one", 2: "Both of these"}.get(size, f"All {size:,} of these")
        if not real:
            return f"{everything} could be false: with {level}, nothing can be vouched for."
        subject = everything if real == size else f"At least {real:,} of these {size:,}"
        return f"{subject} {'is' if real == 1 else 'are'} real, with {level}."

    def overlap(self, shared: Statement, contrasts: str) -> str:
        """State how many of the ids that two contrasts share are real in both."""
        size, real, level = shared.size, shared.true_discoveries, self._promise.level
        ids = "this one id" if size == 1 else f"these {size:,} ids"
        holds = f"at least {real:,} {is_or_are(real)}" if real else "none can be vouched for as"
        return f"Of {ids} in both {contrasts}, {holds} real in both, with {level}."

    def direction(self, signed: tuple[Statement, Statement] | None, of_what: str = "") -> str:
        """State how many of a set truly go up, and down; nothing if none of it has a sign."""
        if not (counts := _truly_signed(signed)):
            return ""
        return (
            f"Of {of_what}, with {self._promise.level}, {counts}."
            if of_what
            else f"{counts[0].upper()}{counts[1:]}."
        )

    @cached_property
    def _why_nothing(self) -> str:
        envelope = self._envelope
        s2 = envelope.t_range[1]
        candidates = envelope.at(s2).size
        if not candidates:
            return f"No p-value is as small as {show_number(s2)}, the largest threshold covered."

        gamma = _round_up(float(envelope.adjusted[0]))
        if gamma < 1:
            rejected = envelope.reject(gamma)
            return (
                f"A target of γ = {show_number(gamma)} would reject {rejected.size:,}; "
                f"with {self._promise.level}, {_how_many(rejected)}."
            )

        small = "the one p-value" if candidates == 1 else f"all {candidates:,} p-values"
        reason = f"No target below 1 would help: {small} up to {show_number(s2)} could be chance."
        if self._promise.method.leans_on_largest and (ones := self._p_values.count_from(1)):
            reason += (
                " The method judges chance by the p-values near 1, and here "
                f"{ones:,} {'is' if ones == 1 else 'are'} exactly 1."
            )
        return reason


def _truly_signed(signed: tuple[Statement, Statement] | None) -> str:
    """Return a clause such as "at least 46 of 62 are truly up", for each direction that has any."""
    return ", and ".join(
        f"at least {each.true_discoveries:,} of {each.size:,} {is_or_are(each.true_discoveries)} "
        f"truly {word}"
        for word, each in zip(("up", "down"), signed or (), strict=False)
        if each.size
    )


def allowance(digits: Digits | None) -> str:
    """Say how a line allows for p-values with these digits, if it does."""
    if digits is None:
        return ""
    how = "further digits were cut off" if digits.are_cut_off else "rounding"
    return (
        f"The small p-values are given in {digits}, so the envelope is taken at the largest value "
        f"that each could have had before {how}."
    )


def _how_many(selection: Statement) -> str:
    false = selection.false_positives
    if not false:
        return "it is a true discovery" if selection.size == 1 else "none of them is false"
    of_them = " of them" if selection.size > 1 else ""
    return f"at most {false:,}{of_them} {'is' if false == 1 else 'are'} false"


def _round_up(gamma: float) -> float:
    """Shorten a γ without passing below it, or up to 1, where the target would mean nothing."""
    for digits in range(2, 17):
        rounded = float(Context(prec=digits, rounding=ROUND_CEILING).create_decimal(repr(gamma)))
        if rounded < 1:
            return rounded
    return gamma
