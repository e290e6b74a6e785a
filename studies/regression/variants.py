"""What an evaluation is asked to do, and the networks that this takes."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from ...common.errors import InputError
from ...firmware_py.scoring.reference import AUTO, NORMALISATIONS
from ...train.model.recipes import Options, recipe

BASELINES = {
    "direction_mean": "Direction mean",
    "linear_fit": "Linear fit to the peaks",
    "ridge": "Ridge regression",
    "knn_dtw": "k-NN, DTW",
    "knn_sax_levenshtein": "k-NN, SAX, Levenshtein",
    "knn_sax_wagner_fischer": "k-NN, SAX, Wagner-Fischer",
    "knn_sfa_levenshtein": "k-NN, SFA, Levenshtein",
    "knn_sfa_wagner_fischer": "k-NN, SFA, Wagner-Fischer",
}
ABLATIONS = ("normalisation", "input", "window", "features", "models", "channels")


@dataclass(frozen=True)
class Variant:
    """One way to feed and train the network.

    `inputs` is "belt" for the belt's own features; otherwise "raw", a TSFEL domain or "all".
    No `channels` means the recipe's. With `search`, each fold chooses its own. `augment` allows
    the recipe's stretched copies of the training excursions.
    """

    channels: tuple[str, ...] = ()
    normalise: str = AUTO
    per_direction: bool = False
    inputs: str = "belt"
    window_s: int = 2
    search: bool = False
    augment: bool = True

    @property
    def host_only(self) -> bool:
        return self.inputs != "belt"


@dataclass(frozen=True)
class Settings:
    """What an evaluation is to run.

    Each ablation changes one thing about `model`. `epochs` of None is the recipe's own.
    """

    model: Variant = Variant()
    folds: int = 10
    seed: int = 0
    recipe: str = "default"
    epochs: int | None = None
    ablations: tuple[str, ...] = ()
    baselines: tuple[str, ...] = tuple(BASELINES)

    def __post_init__(self) -> None:
        # Building the options checks the recipe, the normalisation and the seed.
        options = self.options(self.model)
        normalise = options.normalise if self.model.search else options.resolved().normalise
        model = replace(self.model, channels=options.channels, normalise=normalise)
        object.__setattr__(self, "model", model)
        for flag, known in (("ablations", ABLATIONS), ("baselines", BASELINES)):
            for name in (name for name in getattr(self, flag) if name not in known):
                choices = ", ".join(known)
                raise InputError(f"--{flag}: no choice '{name}'; give all, or some of {choices}")
        if self.folds < 3:
            raise InputError(
                "--folds: training, validation and test need a fold each; give 3 or more"
            )

    @property
    def searches(self) -> bool:
        return self.model.search or "channels" in self.ablations

    def options(self, variant: Variant) -> Options:
        chosen = recipe(self.recipe, self.epochs)
        if not variant.augment:
            chosen = replace(chosen, augment_to=0)
        return Options(
            variant.channels, variant.normalise, variant.per_direction, chosen, self.seed
        )


def parse_names(text: str, known: Collection[str]) -> tuple[str, ...]:
    """The names of a list such as "window,models", or with "all" those that are known."""
    names = text.lower().replace("normalization", "normalisation").replace(",", " ").split()
    return tuple(known if "all" in names else dict.fromkeys(names))


def comparisons(settings: Settings) -> dict[str, dict[str, Variant]]:
    """The labelled variants of each ablation asked for."""
    model = settings.model
    plain, tsfel = _stand_ins(model)
    groups = {
        "normalisation": {
            name: replace(model, normalise=name)
            for name in dict.fromkeys((*NORMALISATIONS, model.normalise))
        },
        "input": {"the belt's features": plain, "100 raw points": replace(plain, inputs="raw")},
        "window": {f"{length} s": replace(tsfel, window_s=length) for length in (1, 2, 3)},
        "features": {
            domain: replace(tsfel, inputs=domain)
            for domain in ("temporal", "statistical", "spectral", "all")
        },
        "models": {
            "one for all directions": replace(model, per_direction=False),
            "one for each direction": replace(model, per_direction=True),
        },
        "channels": {
            ", ".join(model.channels): replace(model, search=False),
            "searched in each fold": replace(model, search=True),
        },
    }
    return {name: group for name, group in groups.items() if name in settings.ablations}


def reference(model: Variant, group: Collection[Variant]) -> Variant:
    """The variant of an ablation that is most like the model. The others differ in one thing."""
    return next(variant for variant in (model, *_stand_ins(model)) if variant in group)


def _stand_ins(model: Variant) -> tuple[Variant, Variant]:
    # Host-only inputs get no stretched copies, so nothing that they are compared with does.
    plain = replace(model, augment=False)
    # The belt's kernels have one window size, so TSFEL stands in for all three.
    return plain, replace(plain, inputs="temporal")
