"""What a chapter uses to show its figures and to record its claims. It needs the ``book`` extra."""

from .claims import Claims, VerdictChanged
from .explorer import explorer
from .show import figure, table

__all__ = ["Claims", "VerdictChanged", "explorer", "figure", "table"]
