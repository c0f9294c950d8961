"""The names that people know the rows by, such as gene symbols beside Ensembl ids."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.annotations.other_columns import OtherColumns
from mfdp_widget.inputs.ids.text import PLACEHOLDERS, as_texts


class Labels:
    """Those `given`, or else the column `name`, which is loaded when first asked for.

    `name` is None if there are no labels. `problem` says why, if a column could not be loaded.
    """

    def __init__(self, others: OtherColumns, name: str | None, given: Any = None) -> None:
        self._others, self.name, self._given = others, name, given
        self.problem = ""

    @cached_property
    def texts(self) -> NDArray[np.object_] | None:
        """The label of each row, "" where it has none."""
        if self.name is None:
            return None
        try:
            texts = as_texts(self._others.cells(self.name) if self._given is None else self._given)
        except InputError as error:
            self.name, self.problem = None, str(error)
            return None
        return np.fromiter(("" if each in PLACEHOLDERS else each for each in texts), object)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the labels themselves, since the other columns are left behind."""
        texts = self.texts
        return Labels, (self._others, self.name, texts)
