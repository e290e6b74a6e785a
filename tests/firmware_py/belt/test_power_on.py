import pytest

from reachbelt.host_sim.targets import unix
from reachbelt.quantize.bundle import load_bundle

INTERRUPTED = """
from firmware_py.belt import app, power_on
class Belt:
    def __init__(self, bundle):
        self.board = self
        self.scorer = power_on.load_model(bundle)
    def start(self):
        power_on.delete_used_once()
        print(hasattr(self.scorer, "self_test"))
        raise KeyboardInterrupt
    def close(self):
        pass
app.Belt = Belt
try:
    app.run("bundle")
except KeyboardInterrupt:
    from firmware_py.scoring.scorer import Scorer
    print(Scorer("bundle").self_test())
"""


@pytest.mark.skipif(not unix.available(), reason="no MicroPython Unix port")
def test_the_scorer_is_whole_again_at_the_repl_after_ctrl_c(bundle_v2):
    files = {f"bundle/{name}": data for name, data in load_bundle(bundle_v2).belt_files().items()}
    assert unix.UnixTarget().run(INTERRUPTED, files).split() == ["False", "True"]
