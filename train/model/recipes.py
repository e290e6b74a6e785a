"""What `build` is asked to train, and the optimiser settings that it trains with."""

import math
from dataclasses import dataclass, replace

from ...common.errors import InputError
from ...firmware_py.scoring.reference import AUTO, NORMALISATIONS, normalisation

_USUAL_EPOCHS = 40


@dataclass(frozen=True)
class Recipe:
    """The optimiser's settings and the length of a run.

    `epochs` of None sizes the run by the data: 40 epochs, within `steps`.
    """

    name: str
    learning_rate: float
    batch: int
    epochs: int | None = None
    steps: tuple[int, int] = (400, 1200)
    weight_decay: float = 0.0
    input_noise: float = 0.0
    # Stretched copies of the excursions are added until there are about this many rows.
    augment_to: int = 0

    @property
    def paper(self) -> bool:
        """The network alone, told nothing, with Adagrad and squared error on the raw target."""
        return self.name == "paper"

    @property
    def channels(self) -> tuple[str, ...]:
        """What the network reads unless the user names others."""
        return ("accel_z",) if self.paper else ("drop", "tilt")

    def step_count(self, rows: int) -> int:
        steps = (self.epochs or _USUAL_EPOCHS) * math.ceil(rows / self.batch)
        return steps if self.epochs else min(max(steps, self.steps[0]), self.steps[1])


RECIPES = {
    "default": Recipe("default", 0.005, 32, weight_decay=0.1, input_noise=0.1, augment_to=3000),
    "paper": Recipe("paper", 0.02, 100, epochs=50),
}


def recipe(name: str = "default", epochs: int | None = None) -> Recipe:
    if name not in RECIPES:
        raise InputError(f"--recipe: no choice '{name}'; choose from {', '.join(RECIPES)}")
    if epochs is not None and epochs < 1:
        raise InputError("--epochs: give 1 or more")
    return replace(RECIPES[name], epochs=epochs) if epochs else RECIPES[name]


@dataclass(frozen=True)
class Options:
    """What to train. No `channels` means the recipe's."""

    channels: tuple[str, ...] = ()
    normalise: str = AUTO
    per_direction: bool = False
    recipe: Recipe = RECIPES["default"]
    seed: int = 0
    prune: float = 0.0
    clusters: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", self.channels or self.recipe.channels)
        if self.normalise not in (AUTO, *NORMALISATIONS):
            choices = ", ".join((AUTO, *NORMALISATIONS))
            raise InputError(f"--normalise: no choice '{self.normalise}'; choose from {choices}")
        if not 0 <= self.prune <= 0.95:
            raise InputError("--prune: give the share of weights to remove, from 0 to 0.95")
        if self.clusters and not 3 <= self.clusters <= 256:
            raise InputError("--clusters: give a number from 3 to 256")
        if not 0 <= self.seed < 1 << 31:
            raise InputError("--seed: give a whole number from 0 to 2147483647")

    def resolved(self) -> "Options":
        """A copy with AUTO replaced by what it means, if that is one thing for all channels."""
        levels = {normalisation(name, self.normalise) for name in self.channels}
        return replace(self, normalise=levels.pop()) if len(levels) == 1 else self
