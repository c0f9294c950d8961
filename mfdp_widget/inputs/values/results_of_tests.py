"""The result of a test, as scipy and statsmodels return it. As a tuple it has its statistic too."""

from itertools import islice
from typing import Any

from mfdp_widget.errors import InputError

_P_FIELDS = ("pvalue", "p_value", "pval", "pvalues")
# The classes in which scipy and statsmodels return p-values that they have adjusted.
_ADJUSTED = ("TukeyHSDResult", "TukeyHSDResults", "DunnettResult")
# The first few of a list may be missing.
_LOOKED_AT = 20


def _field(value: Any) -> str | None:
    if hasattr(type(value), "__array__") or hasattr(type(value), "keys"):
        return None  # Tables give their columns as attributes.
    return next((name for name in _P_FIELDS if hasattr(value, name)), None)


def is_result(value: Any) -> bool:
    """Return whether it has a field of p-values."""
    return _field(value) is not None


def p_values_in(given: Any) -> Any:
    """Return the p-values of a result, or of a list of results; anything else as it is."""
    if field := _field(given):
        return getattr(given, field)
    if isinstance(given, tuple) and hasattr(given, "statistic"):
        raise InputError(f"This {type(given).__name__} has a statistic, but no p-value.")
    is_list = isinstance(given, list | tuple)
    if is_list or (getattr(given, "dtype", None) == "O" and getattr(given, "ndim", 0) == 1):
        first = next((each for each in islice(given, _LOOKED_AT) if is_result(each)), None)
        if first is not None:
            return [p_values_in(each) for each in given]
    return given


def adjusted_by(given: Any) -> str:
    """Name the kind of a result, or of a list of results, if its p-values are adjusted."""
    results = given[:_LOOKED_AT] if isinstance(given, list | tuple) else [given]
    return next((name for each in results if (name := type(each).__name__) in _ADJUSTED), "")
