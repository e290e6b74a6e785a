import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import released

from reachbelt.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

TESTS = Path(__file__).resolve().parent


@pytest.fixture(scope="session")
def real_data():
    folder = TESTS.parents[1] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real recordings are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def uf2():
    if not os.environ.get("REACHBELT_UF2"):
        pytest.skip("REACHBELT_UF2 does not name a Pico firmware image")
    return Path(os.environ["REACHBELT_UF2"])


@pytest.fixture(scope="session")
def bundle_v1():
    """A default bundle trained on synthetic people. Copy it before changing it."""
    return TESTS / "fixtures" / "bundle-v1"


@pytest.fixture(scope="session")
def bundle_v2():
    """The same of version 2: `synth --subjects 120 --seed 1 --sensor-errors`, then `build`."""
    return TESTS / "fixtures" / "bundle-v2"


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd):
    """Runs `reachbelt ARGUMENTS` in this process, and holds its JSON to the released keys."""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        done = Run(stop.value.code, *capfd.readouterr())
        if "--json" in arguments and done.out.strip():
            keys = released.read("json_keys.json").get(released.form(arguments, done.json), {})
            assert released.lost_keys(keys, done.json) == [], "a released JSON key is gone"
        return done

    return run
