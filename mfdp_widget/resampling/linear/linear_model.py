"""From samples and a design to p-values that carry their null copies."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mfdp_widget.analysis.options import check_allow, check_switch, check_whole
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.columns.roles import STANDARD_ERROR, STATISTIC
from mfdp_widget.inputs.contrasts.stacked import stacked
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.resampling.design.sheet import as_sheet, checked_sheet
from mfdp_widget.resampling.intake import borrowed_samples
from mfdp_widget.resampling.kind_of_values import on_values, refuse_negative, without_totals
from mfdp_widget.resampling.linear.copies import ModelCopies
from mfdp_widget.resampling.linear.family import fitted_family
from mfdp_widget.resampling.linear.permutations import ModelPermutations
from mfdp_widget.resampling.linear.pseudobulk import pseudobulk
from mfdp_widget.resampling.linear.study import Fitted, Options
from mfdp_widget.resampling.sample_checks import allowed, varying_rows
from mfdp_widget.resampling.sample_sheet import names_in

_CELLS_LOOKED_AT = 200
_OF_AN_F_TEST = Direction(
    None, "An F test has no sign, so it has no direction. Test (column, level, reference) instead."
)


def linear_model(
    samples: Any,
    design: str,
    metadata: Any = None,
    *,
    contrast: str | tuple[str, str] | tuple[str, Any, Any] | list[Any] | Mapping[Any, Any],
    moderated: bool = True,
    counts: bool | None = None,
    strata: Any = None,
    subject: Any = None,
    by: Any = None,
    mask: Any = None,
    n_resamples: int = 999,
    seed: int = 0,
    allow: str | Iterable[str] | None = None,
) -> Hypotheses:
    """Fit a linear model to each row, test a contrast, and permute for null copies.

    `adjust`, `analyze` and `explore` then give bounds at any `confidence`, under any dependence
    between the rows. They assume independent samples, or independent subjects. A group that is
    noisier throughout, and counts of uneven depth, are weighted, and a note says so. The guarantee
    is exact for an unweighted test with ``moderated=False`` and no covariates. Otherwise it is
    approximate, and has held in simulations. The p-values also suit the other methods.

    Parameters
    ----------
    samples : path, data frame, array_like, sparse matrix, xarray, AnnData or images
        A row for each hypothesis and a column for each sample, NaN where missing. A file's columns
        that the sheet does not name describe the rows. An AnnData is taken its own way round, from
        its `X`, and its `var` comes along. A 4-D image, or a list of images, gives a map.
    design : str
        A formula on the columns of `metadata`, such as ``"~ treatment * sex + C(batch) + age"``.
        Text is a factor and a number has a slope; ``C()`` makes a number a factor. A formula is
        evaluated as Python, so pass only one that you trust.
    metadata : path or data frame, optional
        The sample sheet, with a row for each sample. It is matched by the samples' names, in its
        index or in a column. For an AnnData it is `obs` by default. A sample that lacks a value
        which the design needs is left out.
    contrast : str, (column, level, reference), (term, expression) or dict
        What to test. A term of the design gives a number's slope, the difference of a factor's
        two levels, or an F-test of the whole term. A triple gives one level minus another.
        An expression, such as ``("day", "(d2 + d7)/2 - d0")``, weighs the model's means at a
        term's levels, or in its cells as ``a:b``. Each mean is averaged equally over the other
        factors. ``"Intercept"`` tests whether the mean is 0 where the other terms are 0.
        A dict of names to those tests each, as one family that shares each permutation.
    moderated : bool
        Let each row's variance borrow from the rows with a like mean, as limma does with
        ``trend=TRUE``. That matters most with few samples.
    counts : bool, optional
        Take the values as raw counts: test the rows with a mean of at least 10, divide each sample
        by its size, and take logarithms. Until it is given, what looks like counts is refused.
    strata : str or array_like, optional
        Each sample's pair or batch: a column of `metadata`, or a value for each sample.
        Samples are permuted only within one, and the model adjusts for them. If the effect
        differs between the strata throughout the table, they are taken as subjects.
    subject : str or array_like, optional
        Each sample's subject, given like `strata`, where a subject has several samples. Each
        is reduced to its own estimate, for an effect between subjects, within them, or their
        interaction. With `counts`, its samples that agree in the whole design are summed first.
    by : str or array_like, optional
        Each sample's cell type, tissue or region, given like `strata`. The model is fitted within
        each, and they form one family whose copies permute the subjects alike.
    n_resamples : int
        How many permutations to draw. If there are no more than that, each is used once.
    seed : int
        It fixes the permutations. Choose it before seeing the results.
    mask : image, path or array, optional
        The voxels of the images to test. By default, those that are neither 0 nor NaN in any.
    allow : str or list of str, optional
        The code of a refusal to go past, as its message gives it. Each analysis then has a warning.

    Returns
    -------
    Hypotheses
        A row for each row of `samples`, with no p-value if it cannot be tested. An F-test has no
        effect. With a dict or `by`, each contrast has such rows, one contrast after another.
        The copies are made when they are first needed.

    Raises
    ------
    InputError
        If a column or a level is unknown, the design is confounded or leaves no residual degrees
        of freedom, the sheet's names are not the samples', or no bound would hold, as where
        samples are related and `subject` is not given.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> samples, patients = mfdp.example("leukemia_samples"), mfdp.example("leukemia_patients")
    >>> tests = mfdp.linear_model(
    ...     samples, "~ lineage + age + sex", patients, contrast=("lineage", "T", "B")
    ... )
    >>> mfdp.analyze(tests, confidence=0.95).reject(0.1)
    <Selection of 1,274: with 95% confidence, at most 127 false>
    """
    most = check_whole(n_resamples, "n_resamples", least=1)
    seed = check_whole(seed, "seed", least=0)
    moderated, allow = check_switch(moderated, "moderated"), check_allow(allow)
    counts = None if counts is None else check_switch(counts, "counts")
    frame = as_sheet(metadata)
    table, notes = without_totals(borrowed_samples(samples, names_in(frame), mask))
    sheet = checked_sheet(table, design, frame, strata=strata, subject=subject, by=by)
    notes += (*table.notes, *allowed(sheet.notes, allow))
    if counts:
        refuse_negative(table)
    kept, is_summed = np.flatnonzero(sheet.kept), counts and sheet.subjects
    # Single cells are never copied as a whole, so some of them show what the values are.
    some = table.keeping(kept[spread_over(kept.size, _CELLS_LOOKED_AT)] if is_summed else kept)
    with varying_rows(some) as values:
        notes += (*allowed(on_values(values, some, counts=counts), allow),)
    table, sheet, summing = pseudobulk(table, sheet, kept) if is_summed else (some, sheet, [])

    family = fitted_family(table, sheet, contrast, Options(allow, bool(counts), moderated))
    regressors = [each.statistic.model.regressors for each in family.fits.values()]
    copies = ModelCopies(family, ModelPermutations(regressors, family.strata, most, seed))
    parts = {name: _rows(each) for name, each in family.fits.items()}
    rows = parts[""] if "" in parts else stacked(parts, one_table=True)
    if rows.contrasts and rows.effect is not None:
        names = {each.effect_name for each in parts.values()}
        name = names.pop() if len(names) == 1 else "effect, log2" if counts else ""
        rows = replace(rows, effect_name=name)
    notes = (*notes, *summing, *family.notes, *rows.notes)
    return wrap(Hypotheses, replace(rows, copies=copies, notes=notes))


def _rows(fit: Fitted) -> Dataset:
    """Return the results of one contrast."""
    table, tests, name = fit.table, fit.statistic, fit.model.contrast.effect_name
    effect = table.for_every_row(tests.effect)
    return Dataset(
        table.for_every_row(tests.p),
        effect=effect if name else None,
        notes=fit.notes,
        effect_name=name and name + ", log2" * bool(fit.normalised),
        table=table.other_columns(
            tests.mean, **{STATISTIC: tests.t_or_f, STANDARD_ERROR: tests.standard_error}
        ),
        stated_direction=Direction.of(effect) if name else _OF_AN_F_TEST,
        **table.named_rows(),
    )
