"""All that knows of Dask. The client holds the two tails, and the workers the rest."""

from __future__ import annotations

from typing import Any

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.chunked.chunks import Chunks
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.contrasts.wide import as_list


def adjust(collection: Any, settings: Settings) -> Any:
    """Return the adjusted values as a lazy collection of the same kind."""
    fit = _fit(Chunks.of_values(collection), settings)
    issue_warnings(fit.verdict.warnings)
    from mfdp_widget.chunked.rest import adjusted_like

    return adjusted_like(collection, fit)


def analyze(data: Any, settings: Settings, *, by: Any, **reading: Any) -> Fit:
    """Fit an array, a Series or a table."""
    if by is not None or as_list(reading["p"]):
        raise InputError(
            "Contrasts need all the rows in memory, and an analysis on Dask holds only the "
            "smallest and the largest p-values. Pass the table's .compute(), or one contrast alone."
        )
    return _fit(Chunks.of_data(data, **reading), settings)


def _fit(chunks: Chunks, settings: Settings) -> Fit:
    try:
        from mfdp_widget.chunked.rest import fit_chunks
    except ModuleNotFoundError as error:
        raise InputError(
            f"Dask collections need {error.name}. Install this package with its [dask] extra."
        ) from error
    return fit_chunks(chunks, settings)
