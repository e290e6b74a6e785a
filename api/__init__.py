"""reachbelt's public Python API, described in docs/api.md. All other modules may change.

from reachbelt import api

bundle = api.build("cohort", "bundle", leave_out=["s07", "s08"])
print(api.check(bundle, "cohort", unseen=True)["board_mape"])
"""

from ..common.errors import InputError
from ..host_sim.score import Score
from ..quantize.bundle import Bundle, load_bundle
from ..recordings.excursion import Dataset, Excursion
from ..train.features.peaks import Peaks
from .building import build
from .checking import check
from .loading import load_dataset, load_recording
from .measuring import measure
from .scoring import score

__all__ = [
    "Bundle",
    "Dataset",
    "Excursion",
    "InputError",
    "Peaks",
    "Score",
    "build",
    "check",
    "load_bundle",
    "load_dataset",
    "load_recording",
    "measure",
    "score",
]
