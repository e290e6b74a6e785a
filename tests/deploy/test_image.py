"""`flash --image`, mounted by MicroPython's own littlefs."""

import pytest
from support.marks import needs_unix

from reachbelt.host_sim.targets import unix
from reachbelt.host_sim.targets.pico_image import read_image
from reachbelt.toolchain.uf2 import FLASH_BYTES

MOUNT = """
import os, vfs
image = open("belt.img", "rb").read()
class Disk:
    def readblocks(self, block, buffer, offset=0):
        buffer[:] = memoryview(image)[block * 4096 + offset :][: len(buffer)]
    def ioctl(self, operation, argument):
        return {4: len(image) // 4096, 5: 4096}.get(operation, 0)
vfs.mount(vfs.VfsLfs2(Disk()), "/disk")
os.chdir("/disk")
main = {"__name__": "test"}
exec(open("main.py").read(), main)
print(main["load"](main["active_slot"]()), *sorted(os.listdir()))
import firmware_py.store
print(firmware_py.__path__)
"""


@needs_unix
@pytest.mark.parametrize(("board", "size"), [("pico", 1408 << 10), ("esp32", 2 << 20)])
def test_micropython_loads_the_firmware_from_it(cli, tmp_path, bundle_v1, board, size):
    image = tmp_path / "belt.img"
    result = cli("flash", bundle_v1, "--image", image, "--board", board, "--json")
    assert result.json["bytes"] == image.stat().st_size == size
    assert "pull its tests first" in result.err
    assert unix.UnixTarget().run(MOUNT, {"belt.img": image.read_bytes()}).split() == [
        *("reachbelt/a/bundle", "config.json", "main.py", "reachbelt"),
        "/pack",
    ]


def test_a_uf2_holds_the_same_at_the_end_of_a_picos_flash(cli, tmp_path):
    for name in ("belt.img", "belt.uf2"):
        assert cli("flash", "--collect", "--image", tmp_path / name).code == 0
    image, blocks = (tmp_path / "belt.img").read_bytes(), read_image(tmp_path / "belt.uf2")
    assert b"".join(payload for _, payload in blocks) == image
    assert [at for at, _ in blocks] == list(range(FLASH_BYTES - len(image), FLASH_BYTES, 256))


@pytest.mark.parametrize(("board", "name"), [("nano-rp2040", "a.img"), ("esp32", "a.uf2")])
def test_an_image_that_a_board_cannot_take_is_refused(cli, tmp_path, board, name):
    assert cli("flash", "--collect", "--image", tmp_path / name, "--board", board).code == 2
    assert not (tmp_path / name).exists()
