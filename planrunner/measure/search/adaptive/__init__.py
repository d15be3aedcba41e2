"""The search that shares its moves among the suspects. docs/search.md tells how it works."""

from planrunner.measure.search.adaptive.outlook import Outlook, height_scans_time, search_time
from planrunner.measure.search.adaptive.strategy import can_search, search

__all__ = ["Outlook", "can_search", "height_scans_time", "search", "search_time"]
