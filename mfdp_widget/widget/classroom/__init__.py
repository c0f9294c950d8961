"""The classroom: the explorer's charts on simulated data, where the truth can be shown.

The page asks for long jobs in small batches, so that the kernel stays free and Stop works. The
truth is sent only once it is revealed.
"""

from mfdp_widget.widget.classroom.model import Classroom
from mfdp_widget.widget.classroom.opening import classroom

__all__ = ["Classroom", "classroom"]
