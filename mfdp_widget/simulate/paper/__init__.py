"""The tables and figures of the paper, for its notebook and docs/reproduction.md.

It is no part of the public API. ``python -m mfdp_widget.simulate.paper`` runs the full repeats.
"""

from mfdp_widget.simulate.paper.claims import orderings
from mfdp_widget.simulate.paper.figures import power_figure, power_study
from mfdp_widget.simulate.paper.tables import table_1, table_2, table_3, table_4

__all__ = ["orderings", "power_figure", "power_study", "table_1", "table_2", "table_3", "table_4"]
