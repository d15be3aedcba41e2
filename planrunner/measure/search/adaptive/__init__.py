"""The search that shares its moves among the suspects. docs/search.md tells how it works."""

from planrunner.measure.search.adaptive.outlook import Outlook, search_time
from planrunner.measure.search.adaptive.strategy import can_search, search

__all__ = ["Outlook", "can_search", "search", "search_time"]
