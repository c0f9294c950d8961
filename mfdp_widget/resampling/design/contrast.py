"""What is tested. Each way to write a contrast becomes weights on the design's coefficients."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.resampling.design.expression import Cell, cell_named, example, weights_in, written
from mfdp_widget.resampling.design.formula import as_written
from mfdp_widget.resampling.design.sheet import Sheet
from mfdp_widget.resampling.design.terms import Part, Term, intercept
from mfdp_widget.resampling.design.weights import Weights, of_cells
from mfdp_widget.text import listed, show

_INTERCEPT = re.compile(r"(?i)intercept|\(intercept\)|1")


class Contrast(NamedTuple):
    """The `term` that the user named, and the `weights` that they meant.

    Attributes
    ----------
    effect_name : str
        Names a lone row of weights, as in "T − B". Empty if there are more.
    in_words : str
        As in "the difference T − B in lineage".
    notes : tuple of Diagnostic
        On what it means, where that depends on other terms.
    cells : dict or None
        For an expression, the weight of each cell of the term.
    """

    term: Term
    weights: Weights
    effect_name: str
    in_words: str
    notes: tuple[Diagnostic, ...] = ()
    cells: dict[Cell, Fraction] | None = None

    @property
    def is_intercept(self) -> bool:
        """Whether the rows' own level is tested."""
        return not self.term.parts

    @property
    def is_f_test(self) -> bool:
        """Whether several things are tested at once."""
        return not self.effect_name


def checked_contrast(given: Any, terms: list[Term], sheet: Sheet) -> Contrast:
    """Take the user's `contrast`."""
    if isinstance(given, str) and _INTERCEPT.fullmatch(given) and given not in sheet.frame:
        return _intercept(terms, sheet)
    if not terms:
        raise InputError(
            'The design has no term to test. To test each row against 0, pass contrast="Intercept".'
        )
    match given:
        case str():
            return _at_baseline(_whole(_term_named(given, terms, sheet), sheet.frame), terms)
        case [str(name), str(expression)]:
            return _expression(_factors_named(name, terms, sheet), expression, terms, name)
        case [str(name), level, reference]:
            term, levels = _factors_named(name, terms, sheet), map(id_text, (level, reference))
            if len(term.parts) == 1:
                return _at_baseline(_difference(term, *levels), terms)
            cells = (written(tuple(each.split(":"))) for each in levels)
            return _expression(term, " - ".join(cells), terms, name)
    raise InputError(
        f"contrast must be a term of the design, one of {listed(map(str, terms))}, or (column, "
        f"level, reference), or (term, expression), or a dict of names to those, not {show(given)}."
        f"{_how_to_compare(terms)}"
    )


def _how_to_compare(terms: list[Term]) -> str:
    """Show an expression in the user's own levels."""
    factors = [term for term in terms if all(len(part.levels) > 1 for part in term.parts)]
    if not factors:
        return ""
    term = max(factors, key=lambda each: len(each.parts) == 2)
    return f" To compare levels, pass a term and an expression: {(str(term), example(term.parts))}."


def _intercept(terms: list[Term], sheet: Sheet) -> Contrast:
    if not sheet.formula.has_intercept:
        raise InputError("The design has no intercept to test. Leave out the 0 or the -1.")
    term = intercept(len(sheet.frame))
    places = dict.fromkeys(_baseline(each, part) for each in terms for part in each.parts)
    where = f", where {' and '.join(places)}" if places else ""
    message = (
        f"The intercept is the mean{where[1:]}. To test it at the mean of a number x, write "
        "center(x) in the design; to average over a factor g, write C(g, Sum)."
    )
    notes = (Diagnostic("baseline", "note", message),) if places else ()
    in_words = f"the intercept{where}{',' * bool(where)}"
    return Contrast(term, {str(term): np.ones((1, 1))}, f"mean{where}", in_words, notes)


def _term_named(name: str, terms: list[Term], sheet: Sheet) -> Term:
    """Find a term as it is written, in any order, or else by the columns that it is made from."""

    def plain(parts: Any) -> list[str]:
        return sorted("".join(part.replace("`", "").replace('"', "'").split()) for part in parts)

    wanted = (plain([name]), plain(name.split(":")))
    found = [term for term in terms if plain(part.text for part in term.parts) in wanted]
    found = found or [term for term in terms if plain(term.variables) in wanted]
    if len(found) == 1:
        return found[0]
    is_unused = all(each in sheet.whole.columns for each in name.split(":")) and not found
    raise InputError(
        f"contrast names {show(name)}, which is {'more than one' if found else 'no'} term of the "
        f"design. Choose from {listed(map(str, found or terms))}{', or add it' * is_unused}."
        f"{'' if is_unused else _how_to_compare(terms)}"
    )


def _factors_named(name: str, terms: list[Term], sheet: Sheet) -> Term:
    """Find a term that has levels."""
    term = _term_named(name, terms, sheet)
    if number := next((part for part in term.parts if not part.levels), None):
        raise InputError(
            f"{show(number.text)} is no factor in the design, so it has no levels to compare. Pass "
            f"contrast={show(str(term))} to test it as it is, or write "
            f"C({as_written(number.variables[0])}) in the design."
        )
    return term


def _whole(term: Term, frame: Any) -> Contrast:
    vectors, (first, *others) = term.vectors, term.parts
    if not len(vectors):
        raise InputError(
            f"{show(str(term))} is the same for all the samples, so there is nothing to compare."
        )
    if not (others or first.is_number) and len(levels := first.levels) == 2:
        # The coding may have a reference of the user's choice: the level that it gives zeros.
        reference, level = sorted(levels, key=lambda each: vectors[:, levels[each]].any())
        return _difference(term, level, reference)
    weights = {str(term): np.eye(len(vectors))}
    if len(vectors) > 1:
        return Contrast(term, weights, "", f"the term {term} as a whole")
    if len(term.parts) == 1:
        return Contrast(term, weights, f"change per unit of {term}", f"the slope of {term}")
    name = _product_name(term, frame)
    return Contrast(term, weights, name, f"the interaction {name}")


def _product_name(term: Term, frame: Any) -> str:
    """Name an interaction that has one column, as in "(T − B) × age"."""
    parts, product = [], np.ones(len(frame))
    for part in term.parts:
        if part.is_number:
            parts.append(part.text)
            product = product * frame.get(part.text, np.nan)
        else:
            reference, *_, level = [*part.levels] * 2
            parts.append(f"({level} − {reference})")
            product = product * part.levels[level]
    is_plain = np.array_equal(product, term.vectors[0])
    return " × ".join(parts) if is_plain else f"coefficient of {term.names[0]}"


def _difference(term: Term, level: str, reference: str) -> Contrast:
    """Set one level against another in the term's own coefficients."""
    (part,) = term.parts
    second, first = (cell_named([each], term.parts) for each in (level, reference))
    if first == second:
        raise InputError(f"contrast compares {show(level)} with itself. Give two levels.")
    weights = of_cells([term], term.parts, {second: Fraction(1), first: Fraction(-1)})
    name = f"{second[0]} − {first[0]}"
    is_telling = all(each[:1].isalpha() and each not in ("True", "False") for each in part.levels)
    effect_name = name if is_telling else f"{part.name}: {name}"
    return Contrast(term, weights, effect_name, f"the difference {name} in {part.name}")


def _expression(term: Term, expression: str, terms: list[Term], as_named: str) -> Contrast:
    """Weigh the model's means, which other terms may add to."""
    # Where two factors share their levels, only the order in which they were named tells a cell.
    parts = sorted(term.parts, key=lambda part: _place_in(as_named, part))
    order = [next(at for at, each in enumerate(parts) if each is part) for part in term.parts]
    weights = weights_in(expression, parts)
    cells = {tuple(cell[at] for at in order): weight for cell, weight in weights.items()}
    name, own = " ".join(expression.split()), set(term.variables)
    found = of_cells(terms, term.parts, cells)
    beside = (
        f"averaged equally over {part.name}" if part.levels else f"at the mean of {part.name}"
        for each in terms
        for part in each.parts
        if str(each) in found and own.isdisjoint(part.variables)
    )
    where = " and ".join(dict.fromkeys(beside))
    in_words = f"the contrast {name} in {term}" + (f", {where}," if where else "")
    return Contrast(term, found, name, in_words, cells=cells)


def _place_in(name: str, part: Part) -> int:
    pieces = [each.strip("` ") for each in name.split(":")]
    return next((at for at, each in enumerate(pieces) if each in (part.text, part.name)), 0)


def _at_baseline(contrast: Contrast, terms: list[Term]) -> Contrast:
    """Say where the effect is measured, if other terms make it vary."""
    own = set(contrast.term.variables)
    wider = [term for term in terms if term is not contrast.term and own <= set(term.variables)]
    places = [
        _baseline(term, part)
        for term in wider
        for part in term.parts
        if not own >= {*part.variables}
    ]
    if not wider:
        return contrast
    where = f", where {' and '.join(dict.fromkeys(places))}" if places else ""
    meaning = f"the effect only{where.removeprefix(',')}" if places else "only a part of its effect"
    message = (
        f"The design also has {listed(map(str, wider))}, so {show(str(contrast.term))} is "
        f"{meaning}. For one effect over all the samples, drop that from the design."
        f"{_how_to_average(contrast.term)}"
    )
    return contrast._replace(
        effect_name=contrast.effect_name and contrast.effect_name + where,
        in_words=contrast.in_words + where + ("," if where else ""),
        notes=(Diagnostic("baseline", "note", message),),
    )


def _how_to_average(term: Term) -> str:
    if not all(part.levels for part in term.parts):
        return ""
    return f" An expression such as {(str(term), example(term.parts))} averages over it."


def _baseline(term: Term, part: Part) -> str:
    if part.is_number:
        return f"{part.text} is 0"
    level = next((text for text, at in part.levels.items() if not term.vectors[:, at].any()), None)
    return f"{part.name} is {'averaged over' if level is None else level}"
