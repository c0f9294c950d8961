"""From samples and a design to p-values that carry their null copies."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from mfdp_widget.analysis.options import check_allow, check_switch, check_whole
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.columns.column import columns_of_frame
from mfdp_widget.inputs.columns.roles import MEAN
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.contrasts.stacked import naming, stacked
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.resampling.kind_of_values import on_values, without_totals
from mfdp_widget.resampling.linear.checks import on_leverage, on_rows
from mfdp_widget.resampling.linear.copies import Fitted, ModelCopies
from mfdp_widget.resampling.linear.permutations import ModelPermutations
from mfdp_widget.resampling.linear.sheet import checked_sheet
from mfdp_widget.resampling.linear.study import Study
from mfdp_widget.resampling.sample_checks import allowed, varying_rows
from mfdp_widget.resampling.samples import Samples, checked_samples

_OF_AN_F_TEST = Direction(
    None, "An F test has no sign, so it has no direction. Test (column, level, reference) instead."
)


def linear_model(
    samples: Any,
    design: str,
    metadata: Any = None,
    *,
    contrast: str | tuple[str, Any, Any] | list[Any] | Mapping[Any, Any],
    moderated: bool = True,
    counts: bool | None = None,
    strata: Any = None,
    subject: Any = None,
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
    samples : data frame, array_like, sparse matrix, xarray or AnnData
        A row for each hypothesis and a column for each sample, NaN where missing. An AnnData is
        taken its own way round, from its `X`, and its `var` comes along.
    design : str
        A formula on the columns of `metadata`, such as ``"~ treatment * sex + C(batch) + age"``.
        Text is a factor and a number has a slope; ``C()`` makes a number a factor. A formula is
        evaluated as Python, so pass only one that you trust.
    metadata : data frame, optional
        The sample sheet, with a row for each sample. It is matched by the samples' names, in its
        index or in a column. For an AnnData it is `obs` by default. A sample that lacks a value
        which the design needs is left out.
    contrast : str, (column, level, reference) or dict
        What to test. A term of the design gives a number's slope, the difference of a factor's
        two levels, or an F-test of the whole term. A triple gives one level minus another.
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
    n_resamples : int
        How many permutations to draw. If there are no more than that, each is used once.
    seed : int
        It fixes the permutations. Choose it before seeing the results.
    allow : str or list of str, optional
        The code of a refusal to go past, as its message gives it. Each analysis then has a warning.

    Returns
    -------
    Hypotheses
        A row for each row of `samples`, with no p-value if it cannot be tested. An F-test has no
        effect. With a dict, each contrast has such rows, one contrast after another.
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
    table = checked_samples(samples)
    sheet = checked_sheet(table, design, metadata, strata, subject)
    table, notes = without_totals(table.keeping(sheet.kept))
    with varying_rows(table) as values:
        notes += (*allowed(chain(sheet.notes, on_values(values, table, counts=counts)), allow),)
    study = Study(table, sheet, contrast, allow, counts=bool(counts), moderated=moderated)

    fitted = study.fitted()
    scheme = ModelPermutations([each.regressors for each in study.row_models.values()], most, seed)
    parts = {}
    for name, each in fitted.items():
        with naming(name):
            parts[name] = _rows(study, each, (*notes, *study.notes[name]))
    rows = parts[""] if "" in parts else stacked(parts, one_table=True)
    if rows.contrasts and rows.effect is not None:
        rows = replace(rows, effect_name=("effect, log2" if counts else ""))
    copies = ModelCopies(study.table, scheme, fitted, study.preparation, study.citations)
    return wrap(Hypotheses, replace(rows, copies=copies))


def _rows(study: Study, fitted: Fitted, notes: tuple[Diagnostic, ...]) -> Dataset:
    """Return the results of one contrast."""
    table, (model, _, tests) = study.table, fitted
    if np.isnan(tests.p).all():
        raise InputError("No row can be tested: each is constant, or has too few measurements.")
    effect_name, effect = model.contrast.effect_name, table.for_every_row(tests.effect)
    return Dataset(
        table.for_every_row(tests.p),
        effect=effect if effect_name else None,
        notes=(*notes, *model.contrast.notes, *on_leverage(table, model), *on_rows(table, tests)),
        effect_name=effect_name and effect_name + (", log2" if study.preparation else ""),
        table=_other_columns(table, table.for_every_row(tests.mean)),
        stated_direction=Direction.of(effect) if effect_name else _OF_AN_F_TEST,
        **table.named_rows(),
    )


def _other_columns(table: Samples, means: Floats) -> Table:
    """Return each row's mean, and what an AnnData knows of the rows."""
    import pandas as pd

    frame = pd.DataFrame({MEAN: means})
    if table.row_annotations is not None:
        own = table.row_annotations.rename(columns={MEAN: f"{MEAN} (var)"})
        frame = pd.concat([frame, own.reset_index(drop=True)], axis=1)
    return Table(columns_of_frame(frame)).with_label()
