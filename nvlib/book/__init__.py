"""What a chapter uses to show its figures and to record its claims. It needs the ``book`` extra."""

from .claims import Claims, VerdictChanged
from .show import figure, table

__all__ = ["Claims", "VerdictChanged", "figure", "table"]
