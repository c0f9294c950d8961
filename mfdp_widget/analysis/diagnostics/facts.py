"""The few facts about p-values that decide the method. No setting but `where` bears on them."""

import re
from typing import NamedTuple

import numpy as np

from mfdp_widget.analysis.diagnostics import ties
from mfdp_widget.analysis.diagnostics.missing_rows import (
    cut_by_effect,
    lacks_its_ones,
    plain_cut,
    thin_tail,
)
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.annotations.adjusted_column import Evidence
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import show

# A larger table shows a cut in its values, so its BH column is read only to confirm that.
_ALWAYS_READ = 100_000
# A sound filter can drop fewer than this, and by chance just those with the largest p-values.
_FEWEST_DROPPED = 8
# Rows along a genome, and voxels, are taken to come in blocks of these sizes.
_ON_A_GENOME, _IN_AN_IMAGE = 5, 27
# A map with so many statistics near 0 would have some of the other sign too.
_NEAR_ZERO, _MANY_NEAR_ZERO = 0.8, 200


class Facts(NamedTuple):
    """Each text is a sentence on what was seen, or empty.

    Attributes
    ----------
    linked : str
        Neighbouring tests are nearly the same.
    cut : str
        The table plainly lacks rows.
    counted : Evidence or None
        What its BH column says of the tests that were run, if those are more than its rows.
    thin : str
        It has few large p-values, but may be whole.
    adjusted : str
        Another method has adjusted the values, which ties them at the top.
    block : float
        About how many tests move together.
    """

    linked: str = ""
    cut: str = ""
    counted: Evidence | None = None
    thin: str = ""
    adjusted: str = ""
    block: float = 1

    @property
    def tests(self) -> int | None:
        """How many tests were run, if the BH column tells.

        It does not if some rows have no adjusted value, since more of their like may be missing.
        Storey's q-values count only the nulls, which will do while those are most of the tests.
        """
        if (found := self.counted) is None or found.others:
            return None
        may_be_storeys = re.search(r"\bq ?(val|$)", words(found.column))
        return None if may_be_storeys and 2 * found.rows > found.tests else found.tests


def judge(p_values: PValues, rows: Dataset) -> Facts:
    """Look at the p-values, at their table, and at each contrast by itself."""
    permutations, links = p_values.tails.reflection.permutations, 1
    linked = twins = "" if permutations else ties.identical_tests(p_values)
    if column := rows.clues.positions:
        linked = f"The rows have positions on a genome, in {show(column)}, and may be linked."
        links = _ON_A_GENOME
    if rows.grid:
        linked, links = "The tests are the voxels of an image, and so are linked.", _IN_AN_IMAGE
    found = _of_one_table(p_values, rows, links)
    if family := rows.contrasts:  # Its whole contrasts would hide one that is not.
        for name, at, alone in zip(family.names, family.rows, family.alone, strict=True):
            if not np.isnan(p := rows.p[at]).all():
                own = Settings(permutations=permutations).p_values(p)
                seen = _of_one_table(own, alone, links, tries=len(family.names))
                found = [
                    a or (b and f"In {show(name)}: {b}") for a, b in zip(found, seen, strict=True)
                ]
    thin, cut, adjusted = found

    # Adjustment makes ties too, but leaves many values alone.
    if twins and (p_values.largest[1] > 1).all():
        adjusted = ""
    elif adjusted and not rows.clues.positions:
        linked = ""
    if not (thin or adjusted or permutations):
        thin = lacks_its_ones(p_values)
    if column := rows.clues.overlap:
        cut = f"The column {show(column)} is never 0, so the terms with no overlap were left out."
    if counted := _counted(rows, looks_cut=bool(thin or cut)):
        about = "about " * (counted.at_least < counted.tests)
        cut = (
            f"The column {show(counted.column)} was worked out for {about}{counted.tests:,} tests, "
            f"and the table has only {counted.rows:,} of them."
        )
    block = links * ties.block_size(p_values) if twins else links
    return Facts(linked, cut, counted, thin * (not cut), adjusted, block)


def _of_one_table(p_values: PValues, rows: Dataset, links: int, tries: int = 1) -> list[str]:
    """Return what shows a thin tail, a cut and adjustment."""
    if rows.layout.grid and (cut := _thresholded(rows, tries)):
        return [cut, cut, ""]
    thin = thin_tail(p_values, links, tries=tries)
    # A discrete test's values end sharply too, so tied ones count as one.
    cut = thin and plain_cut(p_values, links * ties.block_size(p_values), tries)
    # The ones of rows that were not tested can hide a thin tail. On Dask, not all rows are here.
    if not cut and (thin or p_values.count_from(1) > 1) and rows.p.size >= p_values.m:
        cut = cut_by_effect(rows, tries)
    is_on_grid = p_values.tails.reflection.permutations is not None
    return [thin, cut, "" if is_on_grid else ties.already_adjusted(p_values, rows)]


def _thresholded(rows: Dataset, tries: int) -> str:
    """Say so if an image was cut, even where its mask turns the blanks into p-values of 1."""
    p, signs = rows.p[is_kept := rows.p < 1], rows.direction.signs
    is_one_sided = signs is not None and np.unique(signs[is_kept]).size == 1
    if is_one_sided and (p > _NEAR_ZERO).sum() > _MANY_NEAR_ZERO:
        return "The map looks thresholded: it reaches 0, and has only one sign."
    seen = plain_cut(Settings().p_values(p), _IN_AN_IMAGE, tries) if p.size else ""
    return seen and f"The map looks thresholded. {seen}"


def _counted(rows: Dataset, *, looks_cut: bool) -> Evidence | None:
    """Return what the BH column says, if it shows that rows were cut off."""
    is_quick = rows.p.size <= _ALWAYS_READ
    found = rows.evidence if looks_cut or is_quick else None
    if not found or found.is_complete:
        return None
    is_plain = found.is_cut and found.tests >= found.rows + _FEWEST_DROPPED
    return found if looks_cut or is_plain else None
