"""`flash` through real mpremote, to MicroPython on a pseudo-terminal."""

import base64
import json
import shutil
from dataclasses import replace

import pytest
from mpremote.transport_serial import SerialTransport
from support.belt_logs import store_test, tree
from support.marks import needs_unix

from reachbelt.deploy import board as link
from reachbelt.deploy import release
from reachbelt.deploy.board import Board
from reachbelt.deploy.flash import flash as install
from reachbelt.host_sim.targets import unix
from reachbelt.host_sim.targets.serve import ServedBoard

pytestmark = needs_unix

# A disk that lives in a file, so that it outlasts a reset.
FILE_DISK = """
import os, vfs
class Disk:
    file = open("disk.bin", "r+b")
    def readblocks(self, block, buffer, offset=0):
        self.file.seek(block * 4096 + offset)
        self.file.readinto(buffer)
    def writeblocks(self, block, buffer, offset=0):
        self.file.seek(block * 4096 + offset)
        self.file.write(buffer)
    def ioctl(self, operation, argument):
        return {4: self.file.seek(0, 2) // 4096, 5: 4096}.get(operation, 0)
try:
    vfs.mount(Disk(), "/disk")
except OSError:
    vfs.%s.mkfs(Disk())
    vfs.mount(Disk(), "/disk")
os.chdir("/disk")
"""
PRETEND = """
import sys
class Other:
    platform, path, modules = "rp2", sys.path, sys.modules
    class implementation:
        name, version, _machine, _mpy = "micropython", %r, %r, sys.implementation._mpy
sys.modules["sys"] = Other
"""


@pytest.fixture
def disk(tmp_path):
    return tmp_path / "disk"


@pytest.fixture
def flash(cli, disk):
    with ServedBoard(disk) as board:
        yield lambda *arguments: cli("flash", "--port", board.port, *arguments)


@pytest.fixture
def direct(copy_directly, disk):
    copy_directly(disk)


@pytest.fixture(scope="module")
def working_belt(tmp_path_factory):
    disk = tmp_path_factory.mktemp("belt")
    store_test(disk)
    with ServedBoard(disk) as server, link.connect(server.port) as board:
        assert install(board, release.prepare(None)).failure is None
    return disk


@pytest.fixture
def flashed(working_belt, disk):
    """What a working belt with one stored test holds."""
    shutil.copytree(working_belt, disk, dirs_exist_ok=True)
    return tree(disk)


def intercept(monkeypatch, change):
    call = Board.call
    monkeypatch.setattr(
        Board, "call", lambda board, *what, **how: call(board, *change(board, *what), **how)
    )


def test_a_bundle_replaces_the_old_version(flash, flashed, disk, bundle_v1):
    result = flash(bundle_v1, "--json")
    assert (result.code, result.json["slot"], result.json["kept_main"]) == (0, "b", None)
    assert result.json["kernels"] in ("viper", "plain")
    assert "scores nobody" in result.err and "FAT" not in result.err
    files = tree(disk)
    assert files["reachbelt/active"] == b"b"
    assert files["reachbelt/b/bundle/scorer.json"] == (bundle_v1 / "scorer.json").read_bytes()
    assert not (disk / "reachbelt" / "a").exists()
    assert files["tests/sim01-0001.rbl"] == flashed["tests/sim01-0001.rbl"]


def test_a_model_that_fails_its_known_inputs_is_not_switched_to(
    flash, flashed, direct, disk, bundle_v1, monkeypatch
):
    good = release.prepare(bundle_v1)
    name = max(good.bundle, key=lambda name: len(good.bundle[name]))
    model = bytearray(good.bundle[name])
    middle = len(model) // 3
    model[middle : middle + 600] = b"\x7f" * 600
    bad = replace(good, bundle={**good.bundle, name: bytes(model)})
    monkeypatch.setattr(release, "prepare", lambda *arguments: bad)
    result = flash(bundle_v1)
    assert (result.code, tree(disk)) == (1, flashed)
    assert "Not flashed" in result.err


def test_firmware_that_does_not_import_is_not_switched_to(
    flash, flashed, direct, disk, monkeypatch
):
    pack = release.pack
    monkeypatch.setattr(
        release, "pack", lambda modules: pack({n: m for n, m in modules.items() if "imu" not in n})
    )
    result = flash("--collect")
    assert (result.code, tree(disk)) == (1, flashed)
    assert "ImportError" in result.err


def test_a_garbled_copy_is_not_switched_to(flash, flashed, disk, monkeypatch):
    def garble(board, function, *arguments):
        if function == "write":
            return function, base64.b64encode(b"?" + base64.b64decode(arguments[0])[1:])
        return function, *arguments

    intercept(monkeypatch, garble)
    result = flash("--collect")
    assert (result.code, "changed in the copying" in result.err) == (2, True)
    assert tree(disk).items() >= flashed.items()


def test_a_board_that_falls_silent_keeps_the_old_version(flash, flashed, direct, disk, monkeypatch):
    with monkeypatch.context() as patch:

        def hang(board, function, *arguments):
            if function != "close":
                return function, *arguments
            patch.setattr(link, "TIMEOUT_S", 0.5)
            patch.setattr(board._transport.serial, "timeout", 0.5)
            return "__import__('time').sleep", 3600

        intercept(patch, hang)
        result = flash("--collect")
    assert (result.code, "stopped answering" in result.err) == (2, True)
    assert tree(disk).items() >= flashed.items()
    assert flash("--collect").code == 0


def test_ctrl_c_in_mid_command_restarts_the_board(cli, disk, monkeypatch):
    def stop_short(transport, code):
        if b"(write(" not in code:
            return paste(transport, code)
        transport.serial.write(code[:40])
        raise KeyboardInterrupt

    paste = SerialTransport.raw_paste_write
    with ServedBoard(disk, "open('boots', 'a').write('.')") as board:
        with monkeypatch.context() as patch:
            patch.setattr(SerialTransport, "raw_paste_write", stop_short)
            assert cli("flash", "--collect", "--port", board.port).code == 130
        with link.connect(board.port) as again:
            # Switched on, two sessions' resets, and the restart after the interruption.
            assert (again.read("boots"), again.call("exists", "main.py")) == (b"....", False)


def test_a_users_main_is_kept_even_if_it_began_as_ours(flash, direct, disk):
    (disk / "main.py").write_text("print('mine')")
    assert "kept as main.kept-1.py" in flash("--collect").err
    edited = (disk / "main.py").read_text() + "# and mine\n"
    (disk / "main.py").write_text(edited)
    assert flash("--collect", "--json").json["kept_main"] == "main.kept-2.py"
    assert (disk / "main.kept-1.py").read_text() == "print('mine')"
    assert (disk / "main.kept-2.py").read_text() == edited


def test_settings_arrive_as_text_and_stay_until_replaced(flash, direct, disk, tmp_path):
    roster, config = tmp_path / "team.csv", tmp_path / "pins.json"
    roster.write_text("number,name\n3,\"Zoë '''); open('x', 'w') # \\ \x04\x03\"\n")
    config.write_text('{"version": 1, "profile": "pico", "axes": "x,-z,y"}')
    assert flash("--collect", "--roster", roster, "--config", config).code == 0
    assert flash("--collect", "--board", "esp32").code == 0
    assert (disk / "roster.csv").read_bytes() == roster.read_bytes()
    settings = json.loads((disk / "config.json").read_text())
    assert settings == {"version": 1, "profile": "esp32", "axes": "x,-z,y"}
    assert {path.name for path in disk.iterdir()} == {
        *("main.py", "reachbelt", "roster.csv", "config.json")
    }


@pytest.mark.parametrize(
    ("encoding", "newline", "note"),
    [("utf-16", "\r\n", ""), ("utf-8-sig", "\r", ""), ("cp1252", "\r\n", "read as cp1252")],
)
def test_a_roster_reaches_the_belt_as_utf8(tmp_path, encoding, newline, note):
    text = "number,name,leg_length_cm\n3,Zoë,94.5\n"
    (tmp_path / "team.csv").write_text(text, encoding, newline=newline)
    prepared = release.prepare(None, roster=tmp_path / "team.csv")
    assert prepared.roster == text.encode()
    assert [note in said for said in prepared.notes] == [True] * bool(note)


@pytest.mark.parametrize(("text", "note"), [("", "nobody"), ("number\n3\n", "no leg_length")])
def test_a_roster_that_gives_the_belt_little_is_remarked_on(tmp_path, text, note):
    (tmp_path / "team.csv").write_text(text)
    assert note in release.prepare(None, roster=tmp_path / "team.csv").notes[0]


def test_micropython_reads_the_settings_as_the_host_did(tmp_path):
    settings = {"version": 1, "profile": "pico", "directions": ["côté", "\U0001f9b5"]}
    (tmp_path / "given.json").write_text(json.dumps(settings))
    files = release.prepare(None, config=tmp_path / "given.json").root_files()
    script = "from firmware_py.drivers import config\nprint(*config.load().directions)"
    assert unix.UnixTarget().run(script, files).split() == settings["directions"]


def test_settings_that_would_stop_the_belt_are_remarked_on(cli, direct, disk):
    with ServedBoard(disk, PRETEND % ((1, 25, 0), "Raspberry Pi Pico with RP2040")) as board:
        flash = ("flash", "--collect", "--port", board.port)
        assert "flash again with --board pico" in cli(*flash, "--board", "esp32").err
        (disk / "config.json").write_text("{}")
        assert "will not start with the config.json" in cli(*flash).err


@pytest.mark.parametrize(
    ("option", "content", "message"),
    [
        ("--config", "{", "is not JSON"),
        ("--config", "[]", "one object"),
        ("--config", '{"version": 1, "profile": "pico", "pins": {"button": 99}}', "button"),
        ("--roster", "number\n3\n3\n", "line 3"),
        ("--roster", None, "no such file"),
        ("--board", None, "no such profile"),
    ],
)
def test_bad_settings_never_reach_the_board(flash, disk, tmp_path, option, content, message):
    if content:
        (tmp_path / "given").write_text(content)
    result = flash("--collect", option, tmp_path / "given")
    assert (result.code, result.err.count("\n"), tree(disk)) == (2, 1, {})
    assert message in result.err and "given" in result.err


def test_pins_that_the_board_lacks_stop_the_switch(cli, direct, disk):
    s3 = PRETEND % ((1, 25, 0), "Generic ESP32S3 module with ESP32S3")
    with ServedBoard(disk, s3 + "__import__('machine').lacking = (22, 25, 27)") as board:
        flash = ("flash", "--collect", "--port", board.port)
        refused = cli(*flash, "--board", "esp32")
        assert (refused.code, tree(disk)) == (1, {})
        assert "refused the pins of the esp32 profile" in refused.err
        assert cli(*flash).code == 0


@pytest.mark.parametrize(
    ("mape", "judged", "warned"),
    [(6.0, {}, False), (7.5, {}, True), (7.4, {"verdict": "unproven"}, True)],
)
def test_a_model_no_better_than_guessing_is_remarked_on(
    bundle_v1, monkeypatch, mape, judged, warned
):
    bundle = release.load_bundle(bundle_v1)
    bundle.info["validation"].update(
        judged, float_mape={"value": mape}, baseline_mape={"value": 7.5}
    )
    monkeypatch.setattr(release, "load_bundle", lambda path: bundle)
    notes = release.prepare(bundle_v1).notes
    assert any("better than guessing" in note for note in notes) == warned


def test_it_wants_a_bundle_or_collect(flash, bundle_v1):
    assert flash().code == flash(bundle_v1, "--collect").code == 2


def test_a_newer_releases_board_is_left_alone(flash, flashed, disk):
    (disk / "reachbelt" / "a" / "release.json").write_text('{"version": 2}')
    before = tree(disk)
    assert "newer release" in flash("--collect").err
    assert tree(disk) == before


@pytest.mark.parametrize(
    ("boot", "blocks", "code", "message"),
    [
        (FILE_DISK % "VfsFat", 256, 0, "disk is FAT"),
        (FILE_DISK % "VfsLfs2", 16, 2, "pull --erase"),
        (FILE_DISK % "VfsLfs2", 44, 0, "will not hold a test of 18 reaches"),
        (PRETEND % ((1, 22, 2), ""), 0, 2, "1.23 or later"),
        ("import vfs\nvfs.umount('/')", 0, 2, "install 1.24 or later"),
    ],
    ids=["FAT", "full", "small", "old", "no disk"],
)
def test_unfit_boards_are_named(cli, tmp_path, boot, blocks, code, message):
    (tmp_path / "disk.bin").write_bytes(b"\xff" * 4096 * blocks)
    with ServedBoard(tmp_path, boot) as board:
        result = cli("flash", "--collect", "--port", board.port)
    assert (result.code, message in result.err) == (code, True), result.err
