"""The network, its ablations and the baselines, cross-validated by subject (Gil-Martín 2021)."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from ...common.errors import InputError
from ...recordings.excursion import Dataset
from ...train.features.channels import require_sensors
from ...train.metrics import Floats, Mape, relative_errors, targets, verdict
from ..jobs import Jobs
from .cross_validation import CrossValidation, Fold
from .figures import Figures, difference, figures, subject_figures
from .splits import Split
from .variants import BASELINES, Settings, Variant, comparisons, reference

VERSION = 1


@dataclass(frozen=True, eq=False)
class Method:
    """The results of one network or baseline.

    `estimates` has one for each excursion, from the fold that tested its person.

    `change` is against the float model or, in an ablation, against the row that has none.
    """

    label: str
    estimates: Floats
    figures: Figures
    validation_mape: float
    change: Mape | None
    host_only: bool
    folds: list[Fold]

    def summary(self) -> dict[str, Any]:
        return {
            "label": self.label,
            **asdict(self.figures),
            "validation_mape": self.validation_mape,
            "change": asdict(self.change) if self.change else None,
            "host_only": self.host_only,
            "chosen": [fold["chosen"] for fold in self.folds if fold.get("chosen")],
        }


@dataclass(frozen=True, eq=False)
class Evaluation:
    dataset: Dataset
    settings: Settings
    splits: list[Split]
    float_model: Method
    int8_model: Method
    baselines: dict[str, Method]
    ablations: dict[str, list[Method]]
    searches: list[Fold]

    @property
    def verdict(self) -> str:
        """Of the int8 model, which is the one that a belt runs."""
        return verdict(self.int8_model.figures.against_direction_mean)

    @property
    def int8_score_gap(self) -> float:
        """How far an int8 score is from the float one on average, in percent."""
        return float(
            100 * relative_errors(self.float_model.estimates, self.int8_model.estimates).mean()
        )

    def summary(self) -> dict[str, Any]:
        """Every figure, for JSON."""
        excursions = self.dataset.excursions
        people = {
            name: [asdict(one) for one in subject_figures(excursions, method.estimates)]
            for name, method in (("float", self.float_model), ("int8", self.int8_model))
        }
        return {
            "version": VERSION,
            "synthetic": self.dataset.synthetic,
            "excursions": len(excursions),
            "subjects": len(people["float"]),
            "folds": len(self.splits),
            "settings": asdict(self.settings),
            "baseline_mape": self.baselines["direction_mean"].figures.mape.value,
            "float_mape": self.float_model.figures.mape.value,
            "int8_mape": self.int8_model.figures.mape.value,
            "verdict": self.verdict,
            "int8_score_gap": self.int8_score_gap,
            "float": self.float_model.summary(),
            "int8": self.int8_model.summary(),
            "baselines": {name: method.summary() for name, method in self.baselines.items()},
            "ablations": {
                name: [method.summary() for method in methods]
                for name, methods in self.ablations.items()
            },
            "channel_searches": self.searches,
            "by_subject": people,
        }


def evaluate(
    dataset: Dataset, settings: Settings | None = None, jobs: Jobs | None = None
) -> Evaluation:
    """Cross-validate the model, its ablations and the baselines.

    Nothing is fitted to, or chosen on, the people that a fold tests.
    """
    settings, jobs = settings or Settings(), jobs or Jobs()
    _require_usable(dataset, settings)
    study = CrossValidation(dataset.excursions, settings, jobs)
    simple = {
        name: study.baseline(name)
        for name in dict.fromkeys(("direction_mean", *settings.baselines))
    }
    networks = {settings.model: study.network(settings.model, "Training the network")}
    groups = comparisons(settings)
    for name, group in groups.items():
        for label, variant in group.items():
            if variant not in networks:
                networks[variant] = study.network(variant, f"Training for {name}: {label}")

    excursions, true = dataset.excursions, targets(dataset.excursions)
    means = study.gather(simple["direction_mean"])[0]
    model = networks[settings.model]

    def method(
        label: str, folds: list[Fold], against: list[Fold], host_only: bool, key: str = "estimates"
    ) -> Method:
        tested, validated = study.gather(folds, key)
        found = figures(excursions, tested, means)
        if folds is simple["direction_mean"]:
            # It varies within a direction only by who is left out, which is no correlation.
            found = replace(found, within_direction_r=None)
        itself = folds is against and key == "estimates"
        return Method(
            label=label,
            estimates=tested,
            figures=found,
            validation_mape=float(100 * relative_errors(true, validated).mean()),
            change=None if itself else difference(excursions, tested, study.gather(against)[0]),
            host_only=host_only,
            folds=folds,
        )

    def ablation(group: dict[str, Variant]) -> list[Method]:
        against = networks[reference(settings.model, group.values())]
        return [method(label, networks[v], against, v.host_only) for label, v in group.items()]

    return Evaluation(
        dataset=dataset,
        settings=settings,
        splits=study.splits,
        float_model=method("LSTM, float", model, model, False),
        int8_model=method("LSTM, int8", model, model, False, "int8"),
        baselines={n: method(BASELINES[n], folds, model, True) for n, folds in simple.items()},
        ablations={name: ablation(group) for name, group in groups.items()},
        searches=study.searches,
    )


def _require_usable(dataset: Dataset, settings: Settings) -> None:
    people = len({excursion.subject for excursion in dataset.excursions})
    if people < 3:
        raise InputError(
            f"{dataset.manifest}: has {people} subject{'s' * (people != 1)}, and training,"
            " validation and test need one each; add people"
        )
    if lacking := next((e for e in dataset.excursions if e.nrd is None), None):
        raise InputError(
            f"{lacking.file}: has no measured reach; give nrd, or reach_cm and leg_length_cm"
        )
    require_sensors(dataset.excursions, settings.model.channels)
