"""Scores recorded reaches as a belt does at the end of a test, for `check` and `score`."""

import json
from array import array
from binascii import hexlify
from hashlib import sha256

from ..frame import AXES, MAX_SAMPLES
from ..scoring.scorer import Scorer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def run(folder: str, emit: "Callable[[str], None]", stages: bool) -> None:
    """Emit the kernels' name and the self-test's result, then a line of JSON for each reach.

    The folder holds a bundle, frames.bin, and sessions.jsonl with a line for each wearing. The
    self-test, and a hash of each stage of each reach, are given only with `stages`.
    """
    scorer = Scorer(folder)
    emit(json.dumps((scorer.kernels, scorer.self_test() if stages else None)))
    frames = array("h", bytes(2 * AXES * MAX_SAMPLES))
    hashes: "dict[str, Any]" = {}

    def watch(stage: str, buffer: "array[int]") -> None:
        hashes.setdefault(stage, sha256()).update(buffer)

    scorer.watch = watch if stages else None
    with open(folder + "/frames.bin", "rb") as data, open(folder + "/sessions.jsonl") as lines:

        def load(offset: int) -> "array[int]":
            data.seek(offset)
            data.readinto(frames)
            return frames

        for line in lines:
            session = json.loads(line)
            scorer.begin(session["leg_length_mm"])
            for offset, count in session["standing"]:
                scorer.stand(load(offset), count)
            for offset, count, direction, _ in session["reaches"]:
                scorer.observe(load(offset), count, direction)
            for direction, scored, taped in session["calibration"]:
                scorer.calibrate(direction, scored, taped)
            for offset, count, direction, stance in session["reaches"]:
                hashes.clear()
                score = scorer.score(load(offset), count, direction, stance)
                if stages:
                    watch("movement", scorer.movement.peaks)
                seen = {stage: hexlify(hashes[stage].digest()[:6]).decode() for stage in hashes}
                row = (score, scorer.low, scorer.high, scorer.flags, scorer.recognised, seen)
                emit(json.dumps(row))
