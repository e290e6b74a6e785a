from support.marks import needs_unix

from reachbelt.host_sim.targets import unix
from reachbelt.quantize.bundle import load_bundle

INTERRUPTED = """
import gc
from firmware_py.belt import app, power_on
class Belt:
    def __init__(self, bundle):
        self.board = self
        self.scorer = power_on.load_model(bundle)
    def start(self):
        gc.collect()
        before = gc.mem_alloc()
        power_on.free_used_once()
        gc.collect()
        print(before - gc.mem_alloc())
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


@needs_unix
def test_code_used_once_is_freed_and_is_back_at_the_repl_after_ctrl_c(bundle_v2):
    files = {f"bundle/{name}": data for name, data in load_bundle(bundle_v2).belt_files().items()}
    freed_bytes, whole = unix.UnixTarget().run(INTERRUPTED, files).split()
    assert int(freed_bytes) > 2000 and whole == "True"
