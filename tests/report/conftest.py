import pytest

from reachbelt.report.belt import plots


@pytest.fixture
def no_plots(monkeypatch):
    """Drawing takes most of a page's time, and is no concern of a test that reads its words."""
    for name in ("signals", "reaches", "history"):
        monkeypatch.setattr(plots, name, lambda *_: ["plot"])
    for name in ("y_shape", "asymmetry"):
        monkeypatch.setattr(plots, name, lambda *_: "plot")
