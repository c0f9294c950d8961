"""The two ways in that need no widget: `adjust` and `analyze`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from mfdp_widget import chunked
from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.diagnostics.verdict import decide
from mfdp_widget.analysis.fit import Fit, fit_dataset
from mfdp_widget.analysis.options import check_choice, check_confidence, check_offered
from mfdp_widget.analysis.settings import Function, Settings
from mfdp_widget.engine.adjusted_rows import adjusted_tail, spread
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.methods import METHODS, MIRROR, POOLED, RESAMPLING, SIMES
from mfdp_widget.engine.methods.method import Method, MethodSettings
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.errors import InputError
from mfdp_widget.facade import unwrap, wrap
from mfdp_widget.inputs.building import with_label
from mfdp_widget.inputs.containers import repack, unpack
from mfdp_widget.inputs.contrasts.long import grouped
from mfdp_widget.inputs.dask_guard import is_dask
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.held_objects import as_plain
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.ids.matching import dimensions_of
from mfdp_widget.inputs.loading import as_dataset, scale_of_table
from mfdp_widget.inputs.permutation_grid import snapped
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.validity import in_unit_interval
from mfdp_widget.inputs.where import restricted
from mfdp_widget.resampling.given import with_null


def adjust(
    p: Any,
    *,
    c: float | None = None,
    t_range: tuple[float, float] = (0, 0.1),
    improved: bool = True,
    permutations: int | None = None,
    shape: Function | None = None,
    weight: str | Function | None = None,
    method: str | None = None,
    confidence: float = 0.5,
    tested: int | None = None,
    null: Any = None,
    allow: str | Iterable[str] | None = None,
) -> Any:
    """Return mFDP-adjusted p-values: for each hypothesis, the smallest γ that rejects it.

    Reject those whose adjusted value is at most γ. With 50% confidence, or that given, the false
    discovery proportion (FDP) is then at most γ, for every γ at once: γ may be chosen later.

    Parameters
    ----------
    p : array_like
        The raw p-values of all the tests, not only the small ones. Missing values are not counted.
    c : float, optional
        The envelope's offset, at least 0; by default 1/(2m). Choose it before seeing the data.
    t_range : (float, float)
        The thresholds T = [s1, s2] that the bounds cover. Choose it before seeing the data.
    improved : bool
        Use the improved envelope B', which is never worse. False uses the plain envelope B.
    permutations : int, optional
        The number n of permutations, if each p-value is (b + 1)/(n + 1). The mirror needs it for
        such p-values.
    shape : function, optional
        A non-decreasing function of the threshold, such as `numpy.sqrt`. The envelope is then a
        multiple of shape(t) + c instead of t + c. Choose it before seeing the data.
    weight : {"1", "x", "x^2"} or function, optional
        A non-decreasing ψ on [0, ½]. A p-value then counts for ψ(|p - ½|) instead of 1, and T must
        end below ½. Choose it before seeing the data.
    method : {"mirror", "pooled", "simes", "resampling"}, optional
        How the envelope's slope is set. By default that is "mirror", the paper's method, unless
        the data calls for another: "resampling" with null copies; "simes" for another confidence,
        for linked tests and where few p-values are large; "pooled" for top hits, and for rounded,
        discrete or one-sided p-values. Choose your own before seeing the data.
    confidence : float
        The least chance that all the bounds hold. "simes" and "resampling" give others than 0.5.
    tested : int, optional
        How many tests were run, if `p` lacks some. It becomes m, and those left out count as
        p = 1. A table's own BH column can tell it too. The mirror takes none.
    null : array_like or iterable, optional
        Null copies from your own pipeline: for each relabelling of the samples, a row with the
        p-values of all the tests. An iterable is read once, and no row is kept.
    allow : str or list of str, optional
        The code of a refusal to go past, as its message gives it. There is then a warning.

    Returns
    -------
    array_like
        In the container, shape and order of `p`. A value can be 0. It is infinite where the
        p-value is above s2, and NaN where it is missing. For a Dask collection it is lazy.

    Raises
    ------
    InputError
        If a value is neither a p-value nor missing, an option is out of range, or no bound would
        hold, as for a list that was cut to its small p-values.

    Warns
    -----
    MFDPWarning
        If `method`, `tested` or `allow` goes against what the p-values show.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> mfdp.adjust([0.001, 0.01, 0.02, 0.09, None, 0.5, 0.95])
    [0.0, 0.0, 0.0, 0.25, nan, inf, inf]
    """
    line = (c, t_range, improved, permutations, shape, weight)
    settings = _settings(p, null, method, confidence, tested, allow, *line)
    if is_dask(p):
        return chunked.adjust(p, settings)

    values, rows = unpack(p, "adjust")
    if settings.method.needs_copies:
        # Copies are matched by name, where the p-values have names.
        named = as_plain(p).data
        has_names = isinstance(p, Hypotheses) or is_pandas(named, "Series") or dimensions_of(named)
        fit = _fit(as_dataset(named if has_names else values), settings, null)
        issue_warnings(fit.verdict.warnings)
        return repack(fit.adjusted.reshape(values.shape).copy(), like=p)
    if settings.permutations is not None:
        values = snapped(in_unit_interval(values)[0], settings.permutations)
    flat = values.ravel()
    # The envelope is gone before the result is made, which keeps the peak of memory low.
    adjusted = spread(flat, *_adjusted_tail(flat, values.shape, settings, rows))
    return repack(adjusted.reshape(values.shape), like=p)


def _adjusted_tail(
    p: Floats, shape: tuple[int, ...], settings: Settings, rows: Dataset
) -> tuple[Counts, Floats]:
    # Whatever is out of range lands in a tail, so sound input is read only once.
    if not (piece := settings.split(p)).is_valid:
        p = in_unit_interval(p.reshape(shape))[0].ravel()
        piece = settings.split(p)
    p_values = PValues.of(p, settings.tails(piece))
    del piece
    verdict = decide(p_values, rows, settings)
    issue_warnings(verdict.diagnostics)
    return adjusted_tail(verdict.settings.envelope(p_values))


def analyze(
    data: Any,
    *,
    p: str | int | list[Any] | None = None,
    ids: Any = None,
    effect: Any = None,
    scale: str | None = None,
    sheet: str | int | None = None,
    df: float | None = None,
    mask: Any = None,
    c: float | None = None,
    t_range: tuple[float, float] = (0, 0.1),
    improved: bool = True,
    permutations: int | None = None,
    shape: Function | None = None,
    weight: str | Function | None = None,
    method: str | None = None,
    confidence: float = 0.5,
    tested: int | None = None,
    null: Any = None,
    label: Any = None,
    by: Any = None,
    where: Any = None,
    allow: str | Iterable[str] | None = None,
) -> Analysis:
    """Fit the envelope once, to ask about any γ, threshold or subset.

    Parameters
    ----------
    data : array_like, data frame, path, image, Hypotheses or dict
        The raw p-values of all the tests, or a table or file that holds them. It may be a Dask
        array or data frame, of which only the two tails are then held in memory. A dict of tables,
        or an AnnData with several ranked groups, is a family of contrasts with one envelope.
    p : str, int or list, optional
        The name or position of the table's p-value column. Found by its name if left out. A list
        takes each of its columns as a contrast; `ids` and `effect` may then be lists too.
    ids, effect : str, int or array_like, optional
        A column, found if left out, or one value for each row. Without identifiers, the ids are
        the pandas index or else positions.
    scale, sheet, df, mask
        As for `read`.
    c, t_range, improved, permutations, shape, weight, method, confidence, tested, null, allow
        As for `adjust`. Choose them before seeing the data.
    label : str, int or array_like, optional
        The column that names the rows, such as a gene symbol, or a name for each row. It is found
        if left out, and False takes none. `Analysis.sets` and `select` match ids or labels.
    by : str, int or array_like, optional
        The column that names each row's contrast, in a table that stacks them.
    where : str or array_like, optional
        The rows to test: one comparison of a column with a number, as in ``"baseMean >= 10"``, or
        a mask. The others stay in the table, untested. It must not depend on the p-values or the
        effects. Choose it before seeing the data, or because the note `low_counts` advises it.

    Returns
    -------
    Analysis

    Raises
    ------
    InputError
        If a value is neither a p-value nor missing, a column is not found, an option is out of
        range, or no bound would hold.

    Warns
    -----
    MFDPWarning
        For each warning in `Analysis.diagnostics`.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> mfdp.analyze(mfdp.example("platelets")).reject(0.1).size
    175
    """
    line = (c, t_range, improved, permutations, shape, weight)
    settings = _settings(data, null, method, confidence, tested, allow, *line)
    reading: dict[str, Any] = {"p": p, "ids": ids, "effect": effect, "scale": scale}
    settings = settings if where is None else replace(settings, where=where)
    if is_dask(data) and sheet is None:
        reading["scale"] = scale_of_table(scale, df, mask)
        fit = chunked.analyze(data, settings, by=by, **reading)
    else:
        rows = as_dataset(data, sheet=sheet, df=df, mask=mask, **reading)
        rows = rows if by is None else grouped(rows, by, may_find_ids=ids is None)
        fit = _fit(rows, settings, null)
    issue_warnings(fit.verdict.warnings)
    return labelled(wrap(Analysis, fit), label)


def labelled(analysis: Analysis, label: Any) -> Analysis:
    """Return the same analysis with other labels. None keeps those that it has."""
    if label is None:
        return analysis
    fit = unwrap(analysis)
    return wrap(Analysis, replace(fit, dataset=with_label(fit.dataset, label)))


def _settings(
    data: Any, null: Any, name: object, confidence: object, tested: Any, allow: Any, *line: Any
) -> Settings:
    """`line` has the first six fields of `Settings`."""
    c, t_range, improved, permutations, shape, weight = line
    level = check_confidence(confidence)
    rows = unwrap(data) if isinstance(data, Hypotheses) else None
    method: Method
    # What the options alone say of the default. The rest needs a look at the p-values.
    if name is not None:
        method = METHODS[check_choice(name, "method", METHODS)]
    elif null is not None or (rows and rows.copies is not None):
        method = RESAMPLING
    elif shape is not None or weight is not None:
        method = MIRROR
    else:
        method = SIMES if level != 0.5 else MIRROR if tested is None else POOLED
    if null is not None and not method.needs_copies:
        raise InputError(f'The method "{method.key}" takes no null copies. Leave method= out.')
    if null is not None and is_dask(data):
        raise InputError("null= needs p-values in memory, as its rows are. Pass their .compute().")
    if rows and rows.clues.strata:
        check_offered(method, MethodSettings(level, c, shape, weight, tested), has_strata=True)
    options: dict[str, Any] = {"tested": tested, "allow": allow, "is_default": name is None}
    return Settings(c, t_range, improved, permutations, shape, weight, method, level, **options)


def _fit(dataset: Dataset, settings: Settings, null: Any) -> Fit:
    if null is not None:
        dataset = with_null(restricted(dataset, settings.where), null, settings)
    return fit_dataset(dataset, settings)
