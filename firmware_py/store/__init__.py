"""The tests stored on the belt: one append-only log each. See docs/log-format.md."""

from .log import Log
from .record import DiskFull, StoreError
from .store import Store

__all__ = ["DiskFull", "Log", "Store", "StoreError"]
