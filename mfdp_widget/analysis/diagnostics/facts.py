"""The few facts about p-values that decide the method. No setting but `where` bears on them."""

from typing import NamedTuple

import numpy as np

from mfdp_widget.analysis.diagnostics import ties
from mfdp_widget.analysis.diagnostics.missing_rows import lacks_its_ones, plain_cut, thin_tail
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.annotations.adjusted_column import Evidence
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.wording import show

# A larger table shows a cut in its values, so its BH column is read only to confirm that.
_ALWAYS_READ = 100_000
# A sound filter can drop fewer than this, and by chance just those with the largest p-values.
_FEWEST_DROPPED = 8
# Rows along a genome are taken to come in blocks of this size.
_ON_A_GENOME = 5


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
        """
        return self.counted.tests if self.counted and not self.counted.others else None


def judge(p_values: PValues, rows: Dataset) -> Facts:
    """Look at the p-values, at their table, and at each contrast by itself."""
    is_on_grid = p_values.tails.reflection.permutations is not None
    twins = "" if is_on_grid else ties.identical_tests(p_values)
    # Adjustment makes ties too, but leaves many values alone.
    are_all_twins = twins and (p_values.largest[1] > 1).all()
    adjusted = "" if is_on_grid or are_all_twins else ties.already_adjusted(p_values, rows)
    linked, links = twins * (not adjusted), 1
    if column := rows.clues.positions:
        linked = (
            f"The rows have positions on a genome, in {show(column)}, so neighbours may be linked."
        )
        links = _ON_A_GENOME

    thin, cut = _lacking(p_values, rows, links)
    if rows.contrasts and not cut:
        thin, cut = _lacking_in_a_contrast(rows, links, thin, p_values)
    if column := rows.clues.overlap:
        cut = f"The column {show(column)} is never 0, so the terms with no overlap were left out."
    if not (thin or adjusted or is_on_grid):
        thin = lacks_its_ones(p_values)

    is_quick = rows.p.size <= _ALWAYS_READ and not rows.others.is_slow
    counted = rows.evidence if thin or cut or is_quick else None
    if counted and not counted.is_complete:
        is_plain = counted.is_cut and counted.tests >= counted.rows + _FEWEST_DROPPED
        if thin or cut or is_plain:
            about = "about " * (counted.at_least < counted.tests)
            cut = (
                f"The column {show(counted.column)} was worked out for {about}{counted.tests:,} "
                f"tests, and the table has only {counted.rows:,} of them."
            )
            return Facts(linked, cut, counted, "", adjusted, links)
    block = links * ties.block_size(p_values) if twins else links
    return Facts(linked, cut, None, thin * (not cut), adjusted, block)


def _lacking(p_values: PValues, rows: Dataset, links: int, tries: int = 1) -> tuple[str, str]:
    """Return whether the tail is thin, and whether it was cut. Tied values count as one test."""
    block = links * ties.block_size(p_values)
    thin = thin_tail(p_values, links if p_values.digits else block, tries=tries)
    return thin, thin and plain_cut(p_values, rows, block, tries)


def _lacking_in_a_contrast(
    rows: Dataset, links: int, thin: str, family: PValues
) -> tuple[str, str]:
    """Look at each contrast by itself, since the whole ones would hide one that is cut."""
    contrasts = rows.contrasts
    assert contrasts is not None
    settings = Settings(permutations=family.tails.reflection.permutations)
    for name, at, alone in zip(contrasts.names, contrasts.rows, contrasts.alone, strict=True):
        if not np.isnan(p := rows.p[at]).all():
            seen = _lacking(settings.p_values(p), alone, links, len(contrasts.names))
            own_thin, cut = (each and f"In {show(name)}: {each}" for each in seen)
            if cut:
                return own_thin, cut
            thin = thin or own_thin
    return thin, ""
