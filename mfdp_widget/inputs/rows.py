"""Find the rows that a user means by a list of ids or a mask."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Mask
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.frames import as_frame
from mfdp_widget.inputs.hypotheses import Hypotheses, as_ids
from mfdp_widget.inputs.numbers import is_pandas, show

_UNKNOWN_IDS_SHOWN = 10


def find_rows(hypotheses: Hypotheses, ids_or_mask: Any) -> Mask:
    """Return a new mask over the rows. An id that repeats in the data gives all its rows."""
    if is_pandas(ids_or_mask, "DataFrame") or as_frame(ids_or_mask) is not None:
        raise InputError("Select by ids or by a mask, not by a table. Pass its column of ids.")
    wanted = as_ids(ids_or_mask)
    types = set(map(type, wanted.flat)) if wanted.dtype == object else {wanted.dtype.type}
    if not wanted.size or types.isdisjoint({bool, np.bool_}):
        return _rows_with_ids(hypotheses, wanted.ravel())

    if not types <= {bool, np.bool_} or np.ma.is_masked(ids_or_mask):
        raise InputError(
            f"A mask holds only True and False, with none missing, but found {show(ids_or_mask)}."
        )
    if wanted.ndim > 1:
        raise InputError(f"A mask must be flat, but found shape {wanted.shape}. Use its .ravel().")
    return hypotheses._one_per_row(ids_or_mask, wanted.astype(bool), "The mask")


def _rows_with_ids(hypotheses: Hypotheses, wanted: NDArray[Any]) -> Mask:
    import pandas as pd

    # Stating the dtype stops pandas from guessing, and so from reading text as dates.
    known = pd.Series(hypotheses.ids, dtype=hypotheses.ids.dtype)
    asked = pd.Series(wanted, dtype=wanted.dtype)
    mask: Mask = known.isin(asked).to_numpy()
    unknown = asked[~asked.isin(known[mask])].tolist()
    if unknown:
        listed = ", ".join(map(show, unknown[:_UNKNOWN_IDS_SHOWN]))
        if len(unknown) > _UNKNOWN_IDS_SHOWN:
            listed += f" and {len(unknown) - _UNKNOWN_IDS_SHOWN:,} more"
        raise InputError(
            f"Unknown id{'s' if len(unknown) > 1 else ''}: {listed}. "
            f"The ids of this data look like {show(hypotheses.ids[0])}."
        )
    return mask
