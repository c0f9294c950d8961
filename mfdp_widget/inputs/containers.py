"""Hand results back in the kind of container that the p-values came in."""

from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.numbers import as_p_values, is_pandas


def unpack(container: Any) -> Floats:
    """Return the p-values in a container that holds nothing else."""
    if is_pandas(container, "DataFrame"):
        raise InputError(
            "adjust takes p-values alone, but found a table. Pass its column of p-values, "
            "or use analyze(table).to_frame()."
        )
    return as_p_values(container)


def repack(values: Floats, like: Any) -> Any:
    """Put values, already in the right shape, into a container like the one that came in."""
    if is_pandas(like, "Series"):
        import pandas as pd

        return pd.Series(values, index=like.index, name=like.name)
    if isinstance(like, np.ma.MaskedArray):
        return np.ma.masked_array(values, mask=np.ma.getmaskarray(like).copy())
    if isinstance(like, tuple):
        return tuple(values.tolist())
    if isinstance(like, list | int | float):
        return values.tolist()
    return values
