"""Draws docs/images/display.png from the pixels of the simulated belt's display.

python tools/picture_display.py
"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.image import imsave

from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT = 128, 64
ZOOM = 2
UNLIT, PAPER = 0, 2
# Unlit, lit and paper.
COLOURS = np.array([(10, 14, 20), (225, 242, 255), (255, 255, 255)], np.uint8)
# A row of the picture: the belt's bundle, and words that pick out each screen.
ROWS = (
    (None, ("Athlete", "Stand still", "Saved")),
    (ROOT / "tests" / "fixtures" / "bundle-v2", ("prov.", "Results 1/5", "Results 5/5")),
)


def screens(bundle: Path | None, words: tuple[str, ...]) -> list[np.ndarray]:
    """The first screen that shows each of `words`, in a test of the tutorial's first athlete."""
    with tempfile.TemporaryDirectory() as folder:
        roster = Path(folder) / "roster.csv"
        roster.write_text("number,name,leg_length_cm\n1,Ana,89.3\n")
        scenario = Scenario(practice=False, roster=roster)
        shown = simulate(bundle, Path(folder), scenario, collect=bundle is None).of("screen")
    return [framed(next(s["pixels"] for s in shown if w in " ".join(s["lines"]))) for w in words]


def framed(pixels: str) -> np.ndarray:
    pages = np.frombuffer(bytes.fromhex(pixels), np.uint8).reshape(-1, 1, WIDTH)
    lit = np.unpackbits(pages, axis=1, bitorder="little").reshape(HEIGHT, WIDTH)
    return np.pad(np.pad(lit, 4, constant_values=UNLIT), 2, constant_values=PAPER)


if __name__ == "__main__":
    picture = COLOURS[np.block([screens(*row) for row in ROWS])]
    imsave(ROOT / "docs" / "images" / "display.png", picture.repeat(ZOOM, 0).repeat(ZOOM, 1))
