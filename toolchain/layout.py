"""Where things lie on a board's disk. firmware_py/main.py reads this layout."""

from ..firmware_py.belt import calibrations, roster

LAYOUT_VERSION = 1

# Two versions can lie side by side, each in a slot. ACTIVE names the one that boots.
HOME = "reachbelt"
SLOTS = ("a", "b")
ACTIVE = f"{HOME}/active"

# In a slot.
PACK = "firmware.pack"
RECEIPT = "release.json"

# In the root.
MAIN = "main.py"
CONFIG = "config.json"
ROSTER = roster.PATH
CALIBRATIONS = calibrations.PATH
SETTINGS = (CALIBRATIONS, CONFIG, ROSTER)
