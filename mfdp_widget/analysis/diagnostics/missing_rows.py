"""Signs that a table has lost its rows with large p-values: a thin upper tail, or a plain cut."""

import math
from decimal import ROUND_CEILING, Context
from statistics import NormalDist

import numpy as np

from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import lies_or_lie, show_number

# The chance that sound data passes one test for a thin tail, which changes the method, and one
# for a cut, which is refused.
_THIN_BY_CHANCE, _CUT_BY_CHANCE = 1e-3, 1e-6
# A whole table is taken to have at least this share of nulls, or a cut would look like signal.
_FEWEST_NULLS = 0.2
# Below this share of what the nulls should put near 1 is more than correlation mostly explains.
_THIN = 0.25
# If this share of the small values repeat, the test is discrete. Less evidence will then do.
_DISCRETE, _THIN_IF_DISCRETE, _IF_DISCRETE_BY_CHANCE = 0.05, 0.75, 0.02
# Any table may have rows that move together, and leave a narrow gap this much wider by chance.
_ALWAYS_LINKED = 2.5
# With fewer p-values, no tail is called thin, and no table cut.
_FEWEST_IF_THIN, _FEWEST_IF_CUT = 5, 10
# If all the p-values are as small as this, they are top hits, whatever their edge looks like.
# That takes ten up to 0.05, or thirteen up to 0.1.
_SIGNIFICANT, _ALL_SIGNIFICANT = 0.1, 1e-13
# Where to look for an edge with a few stray rows beyond it, and how far to look on the z scale.
_USUAL_CUTS, _WIDTHS = (0.5, 0.25, 0.1, 0.05, 0.01, 0.001), (0.1, 0.25, 0.5, 1)
# A cut above this loses too few rows to harm Simes' method.
_HARMLESS_CUT = 0.96
_SMALLEST_EFFECTS = 20
_NORMAL = NormalDist()


def thin_tail(p_values: PValues, block: float = 1, left_out: int = 0, tries: int = 1) -> str:
    """Say so if far fewer p-values lie near 1 than the nulls would put there.

    Tests come in blocks of about `block`. Those `left_out` may lie wherever values are lacking.
    So many `tries`, as for each of a family's contrasts, share the chance of a false alarm.
    """
    m, top, largest = p_values.m, p_values.reach, _largest(p_values)
    if m < _FEWEST_IF_THIN:
        return ""

    def too_few(seen: int, of: float, width: float, block: float = block) -> bool:
        return _too_few((seen + left_out) / block, of / block, width, _THIN_BY_CHANCE / tries)

    def has_gap(nulls: float) -> bool:
        linkage = max(block, _ALWAYS_LINKED) if largest > 1 - top else block
        return too_few(0, nulls, 1 - largest, linkage)

    in_top, at_the_end = (p_values.count_reaching(1 - width) for width in (top, top / 4))
    has_hole = in_top > 0 and too_few(at_the_end, in_top, 1 / 4)
    if not (has_hole or has_gap(m + left_out) or too_few(in_top, m + left_out, top)):
        return ""  # Sound input needs no further pass.
    upper_half = p_values.count_reaching(0.5)
    nulls = max(_FEWEST_NULLS * (m + left_out), min(m, 2 * upper_half))
    if has_gap(nulls):
        return _none_above(p_values)
    windows = [(0.5, upper_half), (top, in_top), *[(top / 4, at_the_end)] * has_hole]
    for width, seen in windows:
        if too_few(seen, nulls, width):
            return (
                f"Only {seen:,} of the {m:,} p-values {lies_or_lie(seen)} within {width:.3g} of 1, "
                f"where a whole table would have about {nulls * width:,.0f}."
            )
    # A short list has too few nulls to go by, but its values can still end sharply.
    return (
        _sharp_edge(p_values, block, _THIN_BY_CHANCE / tries)
        if largest < 1 - top and not left_out
        else ""
    )


def lacks_its_ones(p_values: PValues) -> str:
    """Say so if a discrete test never gives 1, as after terms with no overlap were dropped."""
    small = p_values.small[-1000:]
    is_discrete = (small[1:] == small[:-1]).sum() > _DISCRETE * small.size and not p_values.digits
    if p_values.largest[0][-1] == 1 or not is_discrete:
        return ""
    nulls = max(_FEWEST_NULLS * p_values.m, min(p_values.m, 2 * p_values.count_from(0.5)))
    widths = (0.025, 0.05, 0.1)
    for width, seen in zip(widths, p_values.count_from_each([1 - w for w in widths]), strict=True):
        if _too_few(seen, nulls, width, _IF_DISCRETE_BY_CHANCE, thin=_THIN_IF_DISCRETE):
            return "The p-values tie as those of a discrete test do, but none is 1."
    return ""


def plain_cut(p_values: PValues, block: float, tries: int = 1) -> str:
    """Say so if a thin tail cannot be that of a whole table, even one in which all is real."""
    m, largest, level = p_values.m, _largest(p_values), _CUT_BY_CHANCE / tries
    if m < _FEWEST_IF_CUT:
        return ""
    if largest <= _SIGNIFICANT and largest**m < _ALL_SIGNIFICANT:
        return _none_above(p_values)
    return _sharp_edge(p_values, block, level)


def cut_by_effect(rows: Dataset, tries: int = 1) -> str:
    """Say so if the effects are dense right down to some size, and none is nearer to 0."""
    if rows.effect is None:
        return ""
    with np.errstate(divide="ignore"):
        sizes = np.abs(np.log2(rows.effect) if rows.has_ratios else rows.effect)
    sizes = np.unique(sizes[np.isfinite(sizes) & ~np.isnan(rows.p)])
    if (count := min(_SMALLEST_EFFECTS, half := sizes.size // 2)) < 2:
        return ""
    least, last = sizes[0], sizes[count - 1]
    # Scores that are never near 0, as those of enrichment, thin out before they end.
    is_dense = (last - least) / count <= 2 * (sizes[half] - least) / half
    if not is_dense or (1 - least / last) ** (count - 1) > _CUT_BY_CHANCE / tries:
        return ""
    size = f"{2**least:.3g}-fold" if rows.has_ratios else f"{least:.3g}"
    return f"The effects end sharply at a size of {size}, and none is smaller."


def _sharp_edge(p_values: PValues, block: float, level: float) -> str:
    """Say so if the p-values are dense up to some value, and next to none lies beyond it."""
    m, largest = p_values.m, _largest(p_values)
    edges = [edge for edge in (largest, *_USUAL_CUTS) if 0 < edge <= min(largest, _HARMLESS_CUT)]
    for edge in edges:
        z = -_NORMAL.inv_cdf(edge / 2)
        starts = [2 * _NORMAL.cdf(-z - width) for width in _WIDTHS]
        beyond, *counts = p_values.count_from_each([np.nextafter(edge, 2), *starts]).tolist()
        for width, count in zip(_WIDTHS, counts, strict=True):
            share = _least_share_beyond(z, z + width, count / (m + 1))
            # The largest value marks the edge, and so is no evidence.
            if count > 1 and _too_few(beyond / block, (count - 1) / block, share, level):
                few = f"Only {beyond:,} of the {m:,} p-values {lies_or_lie(beyond)} above {edge:g}"
                return f"{few}, and many just below it." if beyond else _none_above(p_values)
    return ""


def are_too_few(left_out: int, p_values: PValues, block: float) -> bool:
    """Return whether so many further tests could not fill what a cut has left empty."""
    if not left_out or thin_tail(p_values, block, left_out):
        return True
    if not (cut := _largest(p_values)):
        return False
    # Even p-values would give (1 - cut)/(cut/2) times as many. Signal can explain most of that.
    just_below = p_values.m - p_values.count_up_to(cut / 2)
    return left_out < min(3, (1 - cut) / (2 * cut)) * (
        just_below - 3 * math.sqrt(just_below * block)
    )


def cut_before_relabelling(p_values: PValues, copies: NullCopies) -> str:
    """Say so if the data lacks large p-values that its copies have, and correlation is not why."""
    if p_values.m < 20 or not (seen := thin_tail(p_values)):
        return ""
    (*_, largest), (*_, ties) = p_values.largest
    # Rows with a single count share their p-value, which can be the largest.
    if largest > 0.6 or (ties > 1 and largest > 0.25):
        return ""
    # Copies of correlated rows have from none to twice the even share of their values above ½.
    # If they stay near that share, correlation cannot have kept all the p-values so small.
    shares = np.array([(p >= 0.5).sum() / ((p >= 0).sum() / 2 or 1) for p in copies.examples()])
    thin, crowded, are_many = 0.7, 1.45, p_values.m >= 100
    if shares.size < 9 or np.median(shares) < thin:
        return ""
    if largest >= 0.25:
        return seen * bool(shares.max() < crowded and are_many)
    # A cut ends the |z| sharply, where a shift that they share thins them out.
    p = np.quantile(p_values.sorted_up_to(1), [1, 0.9, 0.5]).clip(1e-300, 1)
    least, tenth, middle = (-_NORMAL.inv_cdf(each / 2) for each in p)
    is_sharp = are_many and tenth - least < 0.4 * (middle - tenth)
    return seen * bool(np.quantile(shares, 0.85) < crowded or is_sharp)


def _least_share_beyond(edge: float, start: float, inside: float) -> float:
    """Return the least share of the tests with |z| up to `start` that must lie below `edge`.

    However strong the effects, a z has a spread of 1, so the values thin out and do not just stop.
    They thin out fastest if all the tests have the one effect that leaves just the share `inside`
    of them up to `start`.
    """
    effect = max(start - _NORMAL.inv_cdf(inside), 0) if inside else 0
    cdf = NormalDist(effect).cdf
    return (cdf(edge) - cdf(-edge)) / (cdf(start) - cdf(-start))


def _largest(p_values: PValues) -> float:
    """Return the largest p-value; 1 if it may have been that before its digits were cut off."""
    largest, digits = float(p_values.largest[0][-1]), p_values.digits
    return 1 if digits and largest >= digits.printed(1 - 1e-6) else largest


def _none_above(p_values: PValues) -> str:
    largest = float(p_values.largest[0][-1])
    digits = 3 + int(-math.log10(1 - largest))  # Enough that it does not read as 1.
    above = float(Context(digits, ROUND_CEILING).create_decimal(repr(largest)))
    return f"None of the {p_values.m:,} p-values is above {show_number(above)}."


def _too_few(seen: float, of: float, share: float, level: float, thin: float = _THIN) -> bool:
    """Return whether the count is far below this share of so many, by a Chernoff bound."""
    found = seen / of
    if found >= thin * share:
        return False
    if share >= 1:
        return True
    divergence = (1 - found) * math.log((1 - found) / (1 - share))
    if seen:
        divergence += found * math.log(found / share)
    return math.exp(-of * divergence) < level
