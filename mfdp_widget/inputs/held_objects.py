"""What other libraries return, as plain p-values or a table. None of them is imported here."""

from collections.abc import Mapping, Sized
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.columns.p_column import MOST_LISTED
from mfdp_widget.inputs.columns.table import Table, with_roles
from mfdp_widget.inputs.ids.matching import as_series_if_named
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas
from mfdp_widget.inputs.values.results_of_tests import is_result, p_values_in
from mfdp_widget.text import show

_OF_RANKED_GENES = ("names", "pvals", "logfoldchanges", "pvals_adj")
# The column with each gene's place in scanpy's own list.
SCANPY_RANK = "scanpy_rank"


class SeveralContrastsError(InputError):
    """The data holds contrasts, and `p` names none. `family` lists those that belong together."""

    family: tuple[str, ...] = ()


class Plain(NamedTuple):
    """A Series or a frame, what is left of the user's `p`, and what else the object has told."""

    data: Any
    p: Any
    # The columns to take as `ids` and `effect`, unless the user names others.
    roles: Mapping[str, str] = {}
    notes: tuple[Diagnostic, ...] = ()
    # The test statistic of each row, if the object has it and the table does not.
    statistic: Floats | None = None


def as_plain(data: Any, p: Any = None) -> Plain:
    """Turn an object that is neither a Series nor a frame into one, if it has names or columns."""
    if is_anndata(data):
        return _from_anndata(data, p)
    if _is_fitted_model(data):
        return _from_fitted_model(data, p)
    return Plain(*_from_container(data, p))


def _from_container(data: Any, p: Any) -> tuple[Any, Any]:
    if isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        return _frame(data), p
    if is_loaded(data, "xarray", "Dataset"):
        return _from_xarray(data, p)
    if isinstance(data, Mapping):
        return _from_mapping(data, p)
    if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
        return _frame(data), p
    if hasattr(type(data), "run_wald_test"):
        if not hasattr(data, "results_df"):
            raise InputError("This DeseqStats has no results yet. Call its summary() first.")
        return data.results_df, p
    return as_series_if_named(data), p


def is_anndata(data: Any) -> bool:
    """Return whether it is an AnnData, or of a subclass such as pydeseq2's."""
    return all(hasattr(type(data), name) for name in ("X", "obs", "var_names"))


def _frame(data: Any) -> Any:
    import pandas as pd

    try:
        return pd.DataFrame(data)
    except (TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The data does not make a table, with one value of each column for each row: {error}."
        ) from None


def _from_mapping(data: Mapping[Any, Any], p: Any) -> tuple[Any, Any]:
    """Take columns by name, or else a p-value or a row by id, or a table for each contrast."""
    import pandas as pd

    values = list(data.values())
    if not any(_holds_several(each) for each in values):
        cells = np.fromiter(values, object, len(values))
        return pd.Series(cells, pd.Index(list(data), tupleize_cols=False), dtype=object), p
    if all(is_pandas(each, "DataFrame") or is_result(each) for each in values):
        return _one_contrast(data, p)
    are_columns = any(each == p or names.p_name(each) for each in data)
    if not are_columns and all(isinstance(each, Mapping) for each in values):
        return _frame(values).set_axis(list(data)), p
    # Older pandas sorts the keys of a dict, but not those of a Series.
    columns = {k: pd.Series(dict(v)) if isinstance(v, Mapping) else v for k, v in data.items()}
    return _frame(columns), p


def _holds_several(value: Any) -> bool:
    value = p_values_in(value) if is_result(value) else value
    return isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def _one_contrast(
    contrasts: Mapping[Any, Any], p: Any, *, are_one_family: bool = False
) -> tuple[Any, Any]:
    """`p` names the contrast. If there is only one, it may name a column of it instead."""
    for name, table in contrasts.items():
        if p is not None and str(p) == str(name):
            return table, None
    if len(contrasts) == 1:
        return next(iter(contrasts.values())), p
    choices = " or ".join(f"p={str(name)!r}" for name in list(contrasts)[:MOST_LISTED])
    more = (
        f", or one of {len(contrasts) - MOST_LISTED:,} more" if len(contrasts) > MOST_LISTED else ""
    )
    problem = "There are several contrasts" if p is None else f"There is no contrast {show(p)}"
    every = [str(name) for name in contrasts]
    listing = f"p={every!r}" if len(every) <= MOST_LISTED else "a list of them as p="
    error = SeveralContrastsError(
        f"{problem}. Choose with {choices}{more}. For several as one family, give analyze() or "
        f"explore() {listing}."
    )
    error.family = tuple(every) if p is None and are_one_family else ()
    raise error


def _from_xarray(data: Any, p: Any) -> tuple[Any, Any]:
    """Keep to the dimensions of the p-values, which any other would repeat."""

    def column(position: int, name: Any) -> Column:
        return Column(position, name, lambda: data[name].to_numpy().flat[:SAMPLE_ROWS])

    columns = [column(*each) for each in enumerate(data.data_vars)]
    taken = with_roles(Table(columns), p=p, ids=False, effect=False, scale="raw").taken
    assert taken
    name = taken.p
    dimensions = data[name].dims
    frame = data.drop_dims(set(data.dims) - set(dimensions)).to_dataframe(dimensions)
    return frame if set(dimensions) & set(data.indexes) else frame.reset_index(drop=True), name


def _from_anndata(data: Any, p: Any) -> Plain:
    """Take what scanpy's `rank_genes_groups` stored, or else the table of the variables."""
    ranked = {
        key: stored
        for key, stored in data.uns.items()
        if isinstance(stored, Mapping) and {"names", "pvals"} <= stored.keys()
    }
    if ranked and p not in data.var.columns:
        originals = {key: _original(stored, ranked) for key, stored in ranked.items()}
        tests = dict.fromkeys(originals.values())
        in_full = {
            f"{key}: {group}": (key, group)
            for key, stored in ranked.items()
            for group in stored["names"].dtype.names
        }
        contrasts = {
            group if len(tests) == 1 else name: (key, group)
            for name, (key, group) in in_full.items()
            if key in tests
        }
        # Two runs of rank_genes_groups may be two tests of the same groups, and so no family.
        chosen = (in_full[p], None) if p in in_full else None
        (key, group), p = chosen or _one_contrast(contrasts, p, are_one_family=len(tests) == 1)
        return _in_order_of_var(data, ranked[originals[key]], group, p)
    if p is None and not any(map(names.p_name, data.var.select_dtypes(exclude=bool).columns)):
        raise InputError(
            "The AnnData holds no p-values. Test its genes first, with mfdp.linear_model(), "
            "mfdp.resample(data, groups) or scanpy's rank_genes_groups; of pydeseq2, pass the "
            "DeseqStats."
        )
    return Plain(data.var, p)


def _original(stored: Mapping[str, Any], ranked: Mapping[str, Any]) -> str:
    """Return the key of the results that `filter_rank_genes_groups` copied, or else their own."""
    import pandas as pd

    def blanked(key: str) -> tuple[int, int]:
        genes = pd.DataFrame(ranked[key]["names"])
        return int((genes.isna() | (genes == "")).sum().sum()), len(key)

    p = pd.DataFrame(stored["pvals"])
    return min((key for key in ranked if p.equals(pd.DataFrame(ranked[key]["pvals"]))), key=blanked)


def _in_order_of_var(data: Any, stored: Any, group: str, p: Any) -> Plain:
    """Give each variable its row, with its columns. scanpy lists them by their scores."""
    import pandas as pd

    ranking = _frame({field: stored[field][group] for field in _OF_RANKED_GENES if field in stored})
    ranking[SCANPY_RANK] = np.arange(1, len(ranking) + 1)
    # By default scanpy tests the genes of `raw`, which may be more.
    are_raw = data.raw is not None and not ranking.names.isin(data.var_names).all()
    var = data.raw.var if are_raw else data.var

    def keys(genes: Any) -> Any:
        genes = pd.Series(np.asarray(genes, object), dtype=object)
        return pd.MultiIndex.from_arrays([genes, genes.groupby(genes, dropna=False).cumcount()])

    own, tested = keys(var.index), keys(ranking.names)
    # Genes that were dropped after the test still count among the tests.
    every = own.append(tested[~tested.isin(own)])
    table = ranking.set_axis(tested).reindex(every).assign(names=every.get_level_values(0))
    columns = var.loc[:, ~var.columns.isin(table.columns)].set_axis(own).reindex(every)
    table = pd.concat([table, columns], axis=1).reset_index(drop=True)

    message = (
        "The AnnData's var_names repeat, so it cannot be told which of those genes has which "
        "p-value. Call its var_names_make_unique(), and rank the genes again."
    )
    notes = () if var.index.is_unique else (Diagnostic("repeated_names", "warning", message),)
    roles = {"ids": "names"} | ({"effect": "logfoldchanges"} if "logfoldchanges" in stored else {})
    scores = None
    if "scores" in stored:  # A rank test's sign need not be that of the fold change.
        scores = pd.Series(stored["scores"][group], tested).reindex(every).to_numpy(np.float64)
    p = "pvals" if p is None else p
    return Plain(table, p, roles, notes, scores)


def _is_fitted_model(data: Any) -> bool:
    """Return whether it is a statsmodels fit, and not a frame with columns of those names."""
    is_table = hasattr(type(data), "__getitem__")
    return not is_table and all(hasattr(data, name) for name in ("params", "pvalues"))


def _from_fitted_model(fit: Any, p: Any) -> Plain:
    """Take a row for each coefficient. A model of several outcomes has a contrast for each."""
    model, p_values, estimates = (
        getattr(fit, "model", None),
        _frame(fit.pvalues),
        _frame(fit.params),
    )
    terms = getattr(model, "exog_names", None) or []
    index = terms if len(terms) == len(p_values) else p_values.index
    tables = {
        str(column): _frame({"pvalue": p_values[column], "coef": estimates[column]}).set_axis(index)
        for column in p_values.columns
    }
    # MNLogit numbers these columns from 0, but its summary names each by its outcome.
    outcomes = list(map(str, getattr(model, "_ynames_map", {}).values()))
    are_numbers = any(map(is_number, outcomes))
    if len(outcomes) != len(tables) + 1 or (str(p) in tables and not are_numbers):
        return Plain(*_one_contrast(tables, p))
    if len(tables) == 1 and str(p) in tables:  # With two outcomes, there is no other to mean.
        p = None
    named = dict(zip(outcomes[1:], tables.values(), strict=True))
    return Plain(*_one_contrast(named, p))
