"""Marks that skip a test where this platform cannot run it."""

import pytest

from reachbelt.host_sim.targets import unix

needs_unix = pytest.mark.skipif(not unix.available(), reason="no MicroPython for this platform")
