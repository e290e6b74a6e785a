"""Bundles with one thing changed, whose checksums still hold."""

import json

from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.quantize.bundle import load_bundle, write_bundle


def edited(folder, into, change, answered=False):
    """`change` alters scorer.json in place. If `answered`, the known answer is worked out anew."""
    bundle = load_bundle(folder)
    settings = json.loads(bundle.files["scorer.json"])
    change(settings)

    def write():
        text = json.dumps(settings, separators=(",", ":")).encode()
        return write_bundle(into / "edited", bundle.info, {**bundle.files, "scorer.json": text})

    if answered:
        settings["known_answer"] = Scorer(str(write().folder)).answer()
    return write().folder


def with_poor_guesses(folder, into):
    """The same model with direction means so poor that a few people show it beats them."""
    bundle = load_bundle(folder)
    means = bundle.info["trained_on"]["direction_means"]
    means.update({name: 1.5 * mean for name, mean in means.items()})
    return write_bundle(into, bundle.info, bundle.files).folder
