import hashlib
import struct
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from support.marks import needs_unix

from reachbelt.common.errors import InputError
from reachbelt.host_sim.targets import pico_image, unix
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.host_sim.targets.pico import Machine, PicoTarget
from reachbelt.host_sim.targets.target import BoardError


@pytest.fixture(scope="module", params=[pytest.param("unix", marks=needs_unix), "pico"])
def target(request):
    return open_target(uf2=request.getfixturevalue("uf2") if request.param == "pico" else None)


def test_a_script_sees_its_files_and_the_firmware(target, monkeypatch):
    monkeypatch.setenv("PATH", "")
    script = "import sys\nfrom firmware_py import frame\n"
    script += "print(sys.implementation.name, frame.AXES, open('a/b.txt').read())"
    assert target.run(script, {"a/b.txt": "é".encode()}) == "micropython 6 é\n"


def test_a_script_that_raises_gives_its_traceback(target):
    with pytest.raises(BoardError, match=r'(?s)^Traceback.*script.py", line 2.*ZeroDivisionError'):
        target.run("print('before')\n1 / 0")


@needs_unix
def test_the_unix_heap_and_time_can_be_limited():
    with pytest.raises(BoardError, match="MemoryError"):
        unix.UnixTarget(heap_bytes=100_000).run("bytearray(200_000)")
    with pytest.raises(BoardError, match="did not finish"):
        unix.UnixTarget(timeout_s=0.5).run("while True: pass")


def test_a_missing_unix_port_points_to_the_pico(monkeypatch):
    monkeypatch.setattr(unix, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="--pico"):
        open_target()


def test_the_pico_has_32_bit_words_single_floats_and_a_lasting_flash(uf2):
    machine = Machine(uf2)
    code = "import sys\nprint(sys.maxsize, 1 + 1e-8 == 1)\nwith open('n', 'w') as f: f.write('x')"
    assert machine.execute(code) == "2147483647 True\n"
    machine.reset()
    assert machine.execute("print(open('n').read())") == "x\n"
    assert machine.files() == {"n": b"x"}
    with pytest.raises(BoardError, match="did not finish"):
        machine.execute("while True: pass", limit_s=0.01)


def test_the_picos_microsecond_is_125_cycles_of_its_core(uf2):
    machine = Machine(uf2)
    clock = "from time import ticks_us\nfor _ in range({}): pass\nprint(ticks_us())"
    start_us, start = int(machine.execute(clock.format(0))), machine.mcu.core.cycles
    spent_us = int(machine.execute(clock.format(20_000))) - start_us
    assert machine.mcu.core.cycles - start == pytest.approx(125 * spent_us, rel=0.02)


def block(family=0xE48BFF56, blocks=1, payload=b""):
    header = (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, blocks, family)
    return struct.pack("<8I476sI", *header, payload, 0x0AB16F30)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be read"),
        (b"", "not a whole"),
        (b"<html>" * 200, "not a UF2"),
        (block(blocks=2), "not a whole"),
        (block(family=0xE48BFF59), "not for the RP2040"),
        (block(payload=b"\x30\xbf\xfd\xe7"), "no MicroPython prompt"),
        (block(payload=b"\x00\xbe"), "no MicroPython prompt"),
    ],
    ids=["missing", "empty", "page", "cut", "pico2", "asleep", "crashing"],
)
def test_an_unusable_image_gets_one_line(tmp_path, content, cause):
    path = tmp_path / "image.uf2"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"^.*image.uf2: .*{cause}.*$"):
        PicoTarget(path)


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    """A server of this test's own, in place of micropython.org."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests += 1
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *arguments):
            pass

    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.status, server.body = 0, 200, block()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(pico_image, "URL", f"http://127.0.0.1:{server.server_port}/pico.uf2")
    monkeypatch.setattr(pico_image, "SHA256", hashlib.sha256(block()).hexdigest())
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("REACHBELT_UF2", raising=False)
    yield server
    server.shutdown()
    server.server_close()


def test_the_image_is_downloaded_once_and_again_if_spoilt(mirror):
    path = pico_image.find_image()
    assert pico_image.find_image().read_bytes() == block() and mirror.requests == 1
    path.write_bytes(b"half")
    assert pico_image.find_image().read_bytes() == block() and mirror.requests == 2


def test_the_option_comes_before_the_variable_and_that_before_a_download(
    mirror, monkeypatch, tmp_path
):
    monkeypatch.setenv("REACHBELT_UF2", str(tmp_path / "named"))
    assert pico_image.find_image(tmp_path / "given").name == "given"
    assert pico_image.find_image().name == "named"
    assert mirror.requests == 0


@pytest.mark.parametrize(
    ("status", "cause"), [(404, "cannot be fetched"), (200, "not the expected")]
)
def test_a_failed_download_says_what_to_do_and_keeps_nothing(mirror, tmp_path, status, cause):
    mirror.status, mirror.body = status, b"Sign in to this network"
    with pytest.raises(InputError, match=f"^.*{cause}.*--uf2 FILE$"):
        pico_image.find_image()
    assert not list(tmp_path.rglob("*.uf2"))


def test_bench_with_no_image_to_be_had_says_so_in_one_line(mirror, cli, bundle_v1):
    mirror.shutdown()
    mirror.server_close()
    run = cli("bench", bundle_v1, "--json")
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert "cannot be fetched" in run.err and "--uf2 FILE" in run.err
