"""Where the firmware's source lies."""

from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[1] / "firmware_py"
