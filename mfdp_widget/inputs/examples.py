"""The tables that ship with the package."""

from __future__ import annotations

import gzip
from importlib import resources
from typing import Any

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.images.nifti import nibabel
from mfdp_widget.text import show

_RESULTS = ("platelets", "yeast", "diet", "platelets_symbols")
# The first column of each of these names its rows.
_STUDIES = ("yeast_samples", "yeast_counts", "leukemia_samples", "leukemia_patients")
_NAMES = (*_RESULTS, *_STUDIES, "motor")


def example(name: str) -> Any:
    """Load real data: a results table with an id, an effect and a raw p-value, or measurements.

    Parameters
    ----------
    name : str
        A results table: ``"platelets"`` is blood platelet RNA-Seq in pancreatic against colorectal
        cancer (Best et al. 2015), and ``"platelets_symbols"`` the same with gene symbols.
        ``"yeast"`` is a Δsnf2 mutant against wild type, with much signal (Schurch et al. 2016).
        ``"diet"`` is FiveThirtyEight's nutrition survey, with nothing to find.

        Or measurements, with a row for each gene and a column for each sample: ``"yeast_counts"``
        has the raw counts of 16 samples of that yeast, and ``"yeast_samples"`` their log₂
        expression. ``"leukemia_samples"`` has log₂ microarray values of 128 adults with leukaemia
        (Chiaretti et al. 2004), and ``"leukemia_patients"`` is its sample sheet.

        Or ``"motor"``: an fMRI map of z, for left against right button presses. It needs nibabel.

        The package's ``inputs/data/CREDITS.md`` gives the sources and their licences.

    Returns
    -------
    pandas.DataFrame, or for a map a nibabel image

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> list(mfdp.example("platelets").columns)
    ['gene', 'log2FoldChange', 'pvalue']
    """
    if not isinstance(name, str) or name not in _NAMES:
        raise InputError(f"There is no example {show(name)}. Choose from {', '.join(_NAMES)}.")

    if name == "motor":
        packed = (resources.files(__package__) / "data" / "motor.nii.gz").read_bytes()
        image = nibabel().Nifti1Image.from_bytes(gzip.decompress(packed))
        image.header.set_intent("z score")
        return image
    import pandas as pd

    with (resources.files(__package__) / "data" / f"{name}.csv.gz").open("rb") as file:
        if name in _STUDIES:
            return pd.read_csv(file, compression="gzip", index_col=0)
        if name == "platelets_symbols":
            return example("platelets").merge(pd.read_csv(file, compression="gzip"), "left")
        # The float parser of older pandas can be off in the last digits.
        exact = {"pvalue": lambda text: float(text.replace("NA", "nan"))}
        return pd.read_csv(file, compression="gzip", converters=exact)
