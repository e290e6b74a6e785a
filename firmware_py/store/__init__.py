"""The stored tests, one append-only log each. Start at store.py; see docs/log-format.md."""

from .log import Log
from .record import DiskFull, StoreError
from .store import Store

__all__ = ["DiskFull", "Log", "Store", "StoreError"]
