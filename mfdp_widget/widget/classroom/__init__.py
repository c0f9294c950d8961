"""The classroom: the explorer's charts on simulated data, where the truth can be shown."""

from mfdp_widget.widget.classroom.functions import classroom
from mfdp_widget.widget.classroom.model import Classroom

__all__ = ["Classroom", "classroom"]
