"""The ways to set an envelope's slope. To add one, write its file and enter it in the table."""

from mfdp_widget.engine.methods.mirror import MIRROR
from mfdp_widget.engine.methods.pooled import POOLED
from mfdp_widget.engine.methods.resampling import RESAMPLING
from mfdp_widget.engine.methods.simes import SIMES

__all__ = ["METHODS", "MIRROR", "POOLED", "RESAMPLING", "SIMES"]

METHODS = {method.key: method for method in (MIRROR, SIMES, POOLED, RESAMPLING)}
