"""The tables and figures of the paper, for its notebook and docs/reproduction.md.

``python -m tests.reproduction`` runs the full repeats.
"""

from .claims import orderings
from .figures import power_figure, power_study
from .tables import table_1, table_2, table_3, table_4

__all__ = ["orderings", "power_figure", "power_study", "table_1", "table_2", "table_3", "table_4"]
