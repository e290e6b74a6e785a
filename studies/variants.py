"""What an evaluation is asked to do, and the networks that this takes."""

from dataclasses import dataclass, replace

from ..common.errors import InputError
from ..firmware_py.scoring.reference import NORMALISATIONS

ABLATIONS = ("normalisation", "input", "window", "features", "models")


@dataclass(frozen=True)
class Variant:
    """One way to feed and train the network.

    `inputs` is "belt" for the belt's own features; otherwise "raw", a TSFEL domain or "all".
    With `search`, each fold chooses its own channels.
    """

    channels: tuple[str, ...] = ("accel_z",)
    normalise: str = "subject"
    per_direction: bool = False
    inputs: str = "belt"
    window_s: int = 2
    search: bool = False

    @property
    def host_only(self) -> bool:
        return self.inputs != "belt"


@dataclass(frozen=True)
class Settings:
    """Each ablation changes one thing about `model`. `epochs` of None is the recipe's own."""

    model: Variant = Variant()
    folds: int = 10
    seed: int = 0
    recipe: str = "default"
    epochs: int | None = None
    ablations: tuple[str, ...] = ()
    search_channels: bool = False

    def __post_init__(self) -> None:
        asked = [("--ablation", name, ABLATIONS) for name in self.ablations]
        for option, name, known in [*asked, ("--normalise", self.model.normalise, NORMALISATIONS)]:
            if name not in known:
                raise InputError(f"{option}: no choice '{name}'; choose from {', '.join(known)}")
        if self.folds < 3:
            raise InputError("--folds: training, validation and test need 3 or more folds")


def comparisons(settings: Settings) -> dict[str, dict[str, Variant]]:
    """The labelled variants of each ablation asked for, and of the channel search."""
    model = settings.model
    # The belt's kernels have one window size, so TSFEL stands in for all three.
    tsfel = replace(model, inputs="temporal")
    groups = {
        "normalisation": {name: replace(model, normalise=name) for name in NORMALISATIONS},
        "input": {"the belt's features": model, "100 raw points": replace(model, inputs="raw")},
        "window": {f"{length} s": replace(tsfel, window_s=length) for length in (1, 2, 3)},
        "features": {
            domain: replace(model, inputs=domain)
            for domain in ("temporal", "statistical", "spectral", "all")
        },
        "models": {
            "one for all directions": replace(model, per_direction=False),
            "one for each direction": replace(model, per_direction=True),
        },
    }
    chosen = {name: group for name, group in groups.items() if name in settings.ablations}
    if settings.search_channels:
        searched = replace(model, search=True)
        chosen["channels"] = {", ".join(model.channels): model, "searched in each fold": searched}
    return chosen
