"""One contrast of a design, on the samples."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Mask
from mfdp_widget.errors import InputError
from mfdp_widget.resampling.design.contrast import checked_contrast
from mfdp_widget.resampling.design.sheet import Sheet
from mfdp_widget.resampling.design.terms import Part, Term, check_width, intercept, no_freedom
from mfdp_widget.resampling.design.weights import split
from mfdp_widget.resampling.least_squares.projection import basis_of
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.samples import membership
from mfdp_widget.text import show


class Model:
    """Its `regressors` take the samples as independent, whether or not there are subjects."""

    def __init__(self, sheet: Sheet, terms: list[Term], contrast: Any) -> None:
        self.sheet, self.terms, size, strata = sheet, terms, len(sheet.frame), sheet.strata
        self.contrast = chosen = checked_contrast(contrast, terms, sheet)
        if strata.count == size:
            raise InputError(
                f"With {strata.name}, each sample is alone in its stratum, so none can be "
                "permuted. Give the pairs, blocks or batches that samples share."
            )
        check_width(strata.count - 1, strata.name)
        self.tested, rest = split([intercept(size), *terms], chosen.weights)
        nuisance = without_strata = basis_of(rest)
        if strata.count > 1:
            nuisance = basis_of(without_strata, membership(strata.codes).toarray())
        self.strata_were_added = len(nuisance) > len(without_strata)

        self.groups = groups_of(chosen.term.parts, size)
        # A mean is the same in any order of the samples, so their signs are flipped instead.
        flips = chosen.is_intercept
        moved_within = np.arange(size) if flips else strata.codes
        self.regressors = Regressors.of(
            nuisance, self.tested, moved_within, groups=self.groups, flips=flips
        )
        if flips and strata.count > 1:
            raise InputError(
                f"The intercept cannot be told from {strata.name}, since each stratum has a level "
                "of its own. Pass subjects as subject=, and put batches in the design."
            )
        if not self.regressors.is_estimable:
            raise InputError(
                f"The design is confounded: {show(str(chosen.term))} follows from "
                f"{strata.name}, wholly or in part. Strata must hold samples that differ in "
                "it. If they are subjects, pass them as subject= instead."
            )
        if self.regressors.df <= 0:
            added = len(nuisance) - len(without_strata)
            raise no_freedom(size, terms, f"{strata.name} takes {added:,}")

    @property
    def has_only_other_levels(self) -> bool:
        """Whether, beyond the strata, only the tested factor's other levels are adjusted for."""
        others = len(self.contrast.term.vectors) - len(self.tested)
        is_level = not self.contrast.is_intercept
        return is_level and len(self.regressors.nuisance) <= self.sheet.strata.count + others

    @property
    def number(self) -> str | None:
        """The column whose slope is tested, if any. One with two values counts as groups."""
        parts = (part for part in self.contrast.term.parts if not part.levels)
        names = (name for part in parts for name in part.variables)
        return next((name for name in names if self.sheet.frame[name].dtype.kind == "f"), None)


def groups_of(parts: Iterable[Part], size: int) -> dict[str, Mask]:
    """Return the samples of each combination of the parts' levels; all in one if there is none."""
    groups = {"": np.ones(size, bool)}
    for part in (each for each in parts if each.levels):
        groups = {
            f"{before}, {level}" if before else level: members & at_level
            for before, members in groups.items()
            for level, at_level in part.levels.items()
            if (members & at_level).any()
        }
    return {name or "samples": members for name, members in groups.items()}
