"""Reads scorer.json of any version as the latest. The host uses this too. See docs/bundle.md."""

from .layout import CHANNELS

VERSION = 2

# In the order that the kernels give them.
FEATURES = (
    "absolute_energy area_under_curve autocorrelation average_power centroid entropy "
    "mean_absolute_diff mean_diff median_absolute_diff median_diff negative_turning_points "
    "neighbourhood_peaks peak_to_peak positive_turning_points signal_distance slope "
    "sum_absolute_diff zero_crossings"
)
# What the belt knows without its sensor, and gives the model after the features.
CONTEXT = "direction stance leg_length"
# What the linear fit reads.
TERMS = "drop tilt roll turn leg_length"


def upgrade(settings: dict) -> dict:
    """Bring the settings up to date. ValueError says what this release cannot compute."""
    if settings["version"] > VERSION:
        raise ValueError("is of version %d" % settings["version"])
    if settings["version"] == 1:
        settings.update(features=FEATURES.split(), context=[], leg_length_mm=0, linear=None)
        settings.update(calibration=None, interval_people=0)
        for channel in settings["channels"]:
            if channel["name"] == "height":
                channel["name"] = "raw_height"
    for channel in settings["channels"]:
        if channel["name"] not in CHANNELS:
            raise ValueError("needs the channel %s" % channel["name"])
    _require("features", settings["features"], FEATURES)
    if settings["context"]:
        _require("context", settings["context"], CONTEXT)
    if settings["linear"]:
        _require("linear terms", settings["linear"]["terms"], TERMS)
    return settings


def _require(kind: str, wanted: "list[str]", known: str) -> None:
    if wanted != known.split():
        others = [name for name in wanted if name not in known.split()]
        raise ValueError("needs the %s %s" % (kind, ", ".join(others or wanted)))
