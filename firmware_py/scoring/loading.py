"""Reads a bundle's files for the Scorer, and tests what was read. It is unloaded afterwards."""

import json
from array import array
from binascii import hexlify
from hashlib import sha256

from ..frame import AXES
from ..interpreter import Interpreter
from ..interpreter.runtime import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKAGE = __name__.rsplit(".", 1)[0]


def read_settings(folder: str) -> "tuple[dict, str, bytes]":
    """scorer.json, its checksum, and a hash of the part that the known answer vouches for."""
    with open(folder + "/scorer.json", "rb") as file:
        text = file.read()
    checksum = hexlify(sha256(text).digest()[:8]).decode()
    constants = sha256(memoryview(text)[: text.rfind(b',"known_answer"')]).digest()
    settings = json.loads(text)
    del text
    try:
        load(_PACKAGE, "settings").upgrade(settings)
    except ValueError as error:
        raise ValueError("%s %s; flash it again with a later reachbelt" % (folder, error))
    finally:
        unload(_PACKAGE, "settings")
    return settings, checksum, constants if settings["version"] > 1 else b""


def load_net(folder: str, entry: dict, kernels: "str | None", more: bool = False) -> Interpreter:
    """Check a model's hash, and load it. `more` says that another model follows."""
    path = folder + "/" + entry["file"]
    digest = sha256()
    with open(path, "rb") as file:
        while piece := file.read(512):
            digest.update(piece)
    if hexlify(digest.digest()).decode() != entry["sha256"]:
        raise ValueError("%s is damaged; flash the bundle again" % path)
    return Interpreter(path, kernels, keep_loader=more)


def answer(scorer: "Any", constants: bytes) -> str:
    """The body of Scorer.answer."""
    count = 160
    frames = array("h", bytes(2 * AXES * count))
    for i in range(AXES * count):
        time, axis = divmod(i, AXES)
        frames[i] = time * (count - time) * (axis - 3) // 40 + i * i % 31 + 950 * (axis == 1)
    digest = sha256(constants)
    scorer.begin()
    scorer.watch = lambda _, buffer: digest.update(buffer)
    try:
        for direction in range(len(scorer.nets)):
            digest.update(b"%d" % scorer.score(frames, count, direction))
    finally:
        scorer.watch = None
    return hexlify(digest.digest()[:8]).decode()
