"""The methods that the paper compares with. Each makes its own promise, stated in its help."""

from mfdp_widget.analysis.comparator import Comparator, katsevich_ramdas, simes
from mfdp_widget.analysis.fdr import adaptive_bh, bh

__all__ = ["Comparator", "adaptive_bh", "bh", "katsevich_ramdas", "simes"]


def __dir__() -> list[str]:
    return __all__
