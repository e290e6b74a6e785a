"""Who wears the simulated belt: synthetic athletes, the people of a dataset, or one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...common.errors import InputError
from ...firmware_py.belt.protocol import STANCES, TRIALS
from ...firmware_py.frame import DIRECTIONS
from ...recordings import synth
from ...recordings.excursion import Excursion, Frames
from ...recordings.manifest.dataset import is_dataset, load_dataset, load_excursion
from ...recordings.options import ReadOptions
from .. import segment

# Three recorded reaches, four for practice, and some to spare for repeats.
_ATTEMPTS = 10
_REST_S = 4.0
# A recording need not start or end in the pose that its person rests in.
_BLEND_FRAMES = 40


@dataclass(frozen=True)
class Take:
    """One movement, and its taped reach if that is known."""

    frames: Frames
    reach_cm: float | None = None


@dataclass(frozen=True)
class Player:
    """One athlete and their movements.

    `takes` is keyed by stance and direction. A set that has no takes is skipped.
    """

    number: int
    name: str
    leg_length_cm: float | None
    rest: Frames
    takes: dict[tuple[str, str], list[Take]]


def synthetic(
    number: int, seed: int, visit: int, fatigued: bool, directions: Sequence[str]
) -> Player:
    """Athlete `number` is the person that `synth` numbers so. Each visit has its own reaches."""
    if not set(directions) & set(DIRECTIONS):
        raise InputError(
            f"a synthetic athlete cannot reach {', '.join(directions)}; "
            "pass --play with recordings of those directions"
        )
    who = replace(synth.person(number - 1, seed), fatigued=fatigued)
    first = 1 + visit * _ATTEMPTS
    takes = {
        (stance, direction): [
            _take(synth.reach(who, direction, stance, trial))
            for trial in range(first, first + _ATTEMPTS)
        ]
        for stance in STANCES
        for direction in DIRECTIONS
    }
    name = f"synthetic {seed}-{number}"
    return Player(number, name, who.leg_length_cm, synth.stand(who, _REST_S, visit), takes)


def recorded(
    path: Path, options: ReadOptions, numbers: Sequence[int], directions: Sequence[str] | None
) -> list[Player]:
    """A dataset's people, numbered from 1 in the manifest's order; or one file's movements."""
    if not is_dataset(path):
        moves = _movements(load_excursion(path, options))
        labelled = [replace(move, direction=d) for d in directions or DIRECTIONS for move in moves]
        return [_player(number, labelled) for number in numbers]
    people: dict[str, list[Excursion]] = {}
    for excursion in load_dataset(path, options).excursions:
        people.setdefault(excursion.subject, []).append(excursion)
    if max(numbers) > len(people):
        raise InputError(f"{path}: has {len(people)} people; choose athletes from 1 to that")
    found = list(people.values())
    players = [_player(number, found[number - 1]) for number in numbers]
    for player in players:
        if directions and not set(directions) & {label for _, label in player.takes}:
            raise InputError(
                f"{path}: {player.name} has none of the belt's directions "
                f"({', '.join(directions)}); use another bundle, or none"
            )
    return players


def _movements(recording: Excursion) -> list[Excursion]:
    """A recording cut halfway between movements, so that the belt has to find their ends."""
    spans = segment.find(recording.frames, recording.has_gyro)
    cuts = [(end + start) // 2 for (_, end), (start, _) in zip(spans, spans[1:], strict=False)]
    return [
        replace(recording, frames=part, subject="") for part in np.split(recording.frames, cuts)
    ]


def _player(number: int, excursions: list[Excursion]) -> Player:
    first = excursions[0]
    if first.standing is None:
        pose = np.median([excursion.frames[0] for excursion in excursions], axis=0)
        rest = np.array([[*pose[:3], 0, 0, 0]], np.int16)
    else:
        rest = first.standing
    takes: dict[tuple[str, str], list[Take]] = {}
    for excursion in excursions:
        pose, frames = rest.mean(axis=0), excursion.frames
        blend_in = np.linspace(pose, frames[0], _BLEND_FRAMES)
        blend_out = np.linspace(frames[-1], pose, _BLEND_FRAMES)
        whole = np.rint(np.concatenate([blend_in, frames, blend_out])).astype(np.int16)
        take = _take(replace(excursion, frames=whole))
        for stance in [excursion.stance] if excursion.stance else STANCES:
            takes.setdefault((stance, excursion.direction), []).append(take)
    # With no stance in the manifest, the second leg starts further on, to differ from the first.
    for (stance, _), repeats in takes.items():
        if stance == STANCES[1] and not first.stance:
            repeats[:] = repeats[TRIALS:] + repeats[:TRIALS]
    return Player(number, first.subject, first.leg_length_cm, rest, takes)


def _take(excursion: Excursion) -> Take:
    if excursion.nrd is None or excursion.leg_length_cm is None:
        return Take(excursion.frames)
    return Take(excursion.frames, round(excursion.nrd * excursion.leg_length_cm / 100, 2))
