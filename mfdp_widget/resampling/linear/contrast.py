"""What is tested: a slope, a difference of two levels, or a whole term."""

from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.resampling.least_squares.projection import basis_of, centred
from mfdp_widget.resampling.linear.formula import as_written
from mfdp_widget.resampling.linear.sheet import Sheet
from mfdp_widget.resampling.linear.terms import Part, Term
from mfdp_widget.text import listed, show

_MOST_LEVELS_LISTED = 20


class Contrast(NamedTuple):
    """Splits a term into the vectors that are `tested`, and the `rest`.

    Attributes
    ----------
    effect_name : str
        Names the coefficient of the one tested vector, as in "T − B". Empty if there are more.
    in_words : str
        As in "the difference T − B in lineage".
    notes : tuple of Diagnostic
        On what it means, where that depends on other terms.
    """

    term: Term
    tested: Floats
    rest: Floats
    effect_name: str
    in_words: str
    notes: tuple[Diagnostic, ...] = ()


def checked_contrast(given: Any, terms: list[Term], sheet: Sheet) -> Contrast:
    """Take the user's `contrast`."""
    if not terms:
        raise InputError(
            "The design has no term to test. To test each row against 0, use resample(samples)."
        )
    if isinstance(given, str):
        contrast = _whole(_term_named(given, terms, sheet), sheet.frame)
    elif isinstance(given, tuple | list) and len(given) == 3 and isinstance(given[0], str):
        contrast = _difference(_term_named(given[0], terms, sheet), *given[1:])
    else:
        raise InputError(
            f"contrast must be a term of the design, one of {listed(map(str, terms))}, or "
            f"(column, level, reference), or a dict of names to those, not {show(given)}."
        )
    return _at_baseline(contrast, terms)


def _term_named(name: str, terms: list[Term], sheet: Sheet) -> Term:
    """Find a term as it is written, in any order, or else by the columns that it is made from."""

    def plain(parts: Any) -> list[str]:
        return sorted("".join(part.replace("`", "").replace('"', "'").split()) for part in parts)

    wanted = (plain([name]), plain(name.split(":")))
    found = [term for term in terms if plain(part.text for part in term.parts) in wanted]
    found = found or [term for term in terms if plain(term.variables) in wanted]
    if len(found) == 1:
        return found[0]
    is_unused = name in sheet.whole.columns and name not in sheet.formula.variables
    raise InputError(
        f"contrast names {show(name)}, which is {'more than one' if found else 'no'} term of the "
        f"design. Choose from {listed(map(str, found or terms))}{', or add it' * is_unused}. "
        "For two levels of a factor, pass (column, level, reference)."
    )


def _whole(term: Term, frame: Any) -> Contrast:
    vectors, nothing, (first, *others) = term.vectors, term.vectors[:0], term.parts
    if not len(vectors):
        raise InputError(
            f"{show(str(term))} is the same for all the samples, so there is nothing to compare."
        )
    if not (others or first.is_number) and len(levels := first.levels) == 2:
        # The coding may have a reference of the user's choice: the level that it gives zeros.
        reference, level = sorted(levels, key=lambda each: vectors[:, levels[each]].any())
        return _difference(term, level, reference)
    if len(vectors) > 1:
        spanning = basis_of(centred(vectors))
        return Contrast(term, spanning, nothing, "", f"the term {term} as a whole")
    if len(term.parts) == 1:
        name = f"change per unit of {term}"
        return Contrast(term, vectors, nothing, name, f"the slope of {term}")
    name = _product_name(term, frame)
    return Contrast(term, vectors, nothing, name, f"the interaction {name}")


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


def _difference(term: Term, level: Any, reference: Any) -> Contrast:
    column, levels = term.parts[0].name, term.parts[0].levels
    if len(term.parts) > 1 or not levels:
        written = as_written(term.variables[0])
        raise InputError(
            f"{show(str(term))} is no factor in the design, so it has no levels to compare. Pass "
            f"contrast={show(str(term))} to test it as it is, or write C({written}) in the design."
        )
    first, second = (" ".join(id_text(each).split()) for each in (reference, level))
    for text, given in ((second, level), (first, reference)):
        if text not in levels:
            more = len(levels) - _MOST_LEVELS_LISTED
            choices = ", ".join(map(show, list(levels)[:_MOST_LEVELS_LISTED]))
            raise InputError(
                f"{show(given)} is no level of {show(column)} among the samples that are used. "
                f"Choose from {choices}{f' and {more:,} more' * (more > 0)}."
            )
    if first == second:
        raise InputError(f"contrast compares {show(level)} with itself. Give two levels.")
    # With the intercept, these span the term, and the tested one's coefficient is the difference.
    rest = [members for text, members in levels.items() if text not in (first, second)]
    name = f"{second} − {first}"
    is_telling = all(each[:1].isalpha() and each not in ("True", "False") for each in levels)
    return Contrast(
        term,
        np.array([levels[second]], np.float64),
        np.array(rest, np.float64).reshape(-1, levels[second].size),
        name if is_telling else f"{column}: {name}",
        f"the difference {name} in {column}",
    )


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
    )
    return contrast._replace(
        effect_name=contrast.effect_name and contrast.effect_name + where,
        in_words=contrast.in_words + where + ("," if where else ""),
        notes=(Diagnostic("baseline", "note", message),),
    )


def _baseline(term: Term, part: Part) -> str:
    if part.is_number:
        return f"{part.text} is 0"
    level = next((text for text, at in part.levels.items() if not term.vectors[:, at].any()), None)
    return f"{part.name} is {'averaged over' if level is None else level}"
