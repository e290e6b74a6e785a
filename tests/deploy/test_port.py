"""Port finding, on a made-up list of ports. Nothing is opened."""

from types import SimpleNamespace

import pytest

from reachbelt.common.errors import InputError
from reachbelt.deploy import port

PICO = SimpleNamespace(device="pico-port", vid=0x2E8A, description="Board in FS mode")
ESP32 = SimpleNamespace(device="esp-port", vid=0x10C4, description="CP2102")
MODEM = SimpleNamespace(device="modem-port", vid=0x1199, description="Modem")
BUILT_IN = SimpleNamespace(device="built-in-port", vid=None, description="n/a")


def test_the_one_board_is_chosen(monkeypatch):
    monkeypatch.setattr(port.list_ports, "comports", lambda: [BUILT_IN, MODEM, PICO])
    assert port.find_port() == "pico-port"


@pytest.mark.parametrize(
    ("ports", "message"),
    [
        ([BUILT_IN], "no board found.*needs MicroPython first.*BOOTSEL"),
        ([MODEM], "looks like a board: modem-port.*--port"),
        ([PICO, ESP32, MODEM], r"several boards found: esp-port \(CP2102\), pico-port.*--port"),
    ],
)
def test_nothing_is_guessed(monkeypatch, ports, message):
    monkeypatch.setattr(port.list_ports, "comports", lambda: ports)
    with pytest.raises(InputError, match=message):
        port.find_port()
