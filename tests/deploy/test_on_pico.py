"""A belt's whole life on the emulated Pico, with its stock firmware, littlefs, USB and I2C."""

import ast
import inspect
import os
import select
import threading
import tty
from array import array
from contextlib import contextmanager

import numpy as np

from reachbelt.deploy import board as link
from reachbelt.deploy import flash
from reachbelt.firmware_py.frame import DIRECTIONS, RATE_HZ
from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.host_sim.targets.pico import Machine
from reachbelt.host_sim.targets.pico_image import read_image
from reachbelt.host_sim.targets.unix import UnixTarget
from reachbelt.host_sim.virtual import display_reader
from reachbelt.host_sim.virtual.chip import Playback
from reachbelt.host_sim.virtual.i2c import attach
from reachbelt.host_sim.virtual.mpu import VirtualMpu
from reachbelt.host_sim.virtual.oled import VirtualSsd1306
from reachbelt.recordings import synth
from reachbelt.recordings.belt_log import read_logs

BUTTON, SDA, SCL, NAP = 15, 4, 5, 3
TAP_S, HOLD_S = 0.2, 1.3
# MicroPython spins while it sleeps. With this boot.py a nap moves the emulator's clock instead.
NAPS = (
    b"""
import machine, sys, time as real
class time:
    ticks_ms, ticks_us, ticks_add = real.ticks_ms, real.ticks_us, real.ticks_add
    ticks_diff, sleep_us, pin = real.ticks_diff, real.sleep_us, machine.Pin(%d, machine.Pin.OUT)
    def sleep_ms(ms):
        for _ in range(ms // 10):
            time.pin.toggle()
        real.sleep_ms(ms %% 10)
sys.modules["time"] = time
"""
    % NAP
)


@contextmanager
def serial_port(machine):
    """Runs the Pico, with its USB serial port on a pseudo-terminal."""
    near, far = os.openpty()
    tty.setraw(far)
    stop = threading.Event()

    def relay():
        while not stop.is_set():
            if select.select([near], [], [], 0.001)[0]:
                machine.send(os.read(near, 4096))
            machine.step()
            if machine.received:
                del machine.received[: os.write(near, machine.received)]

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        stop.set()
        thread.join()
        os.close(near)
        os.close(far)


class Belt:
    """An MPU-6050 and a display on the Pico's I2C pins, and a finger on its button."""

    def __init__(self, machine, standing):
        self.machine = machine
        self.chip = VirtualMpu(self.now_us, Playback(standing.ravel()), clock_error=0.01)
        self.display = VirtualSsd1306()
        self.letters = ast.literal_eval(
            UnixTarget().run(inspect.getsource(display_reader) + "print(font())")
        )
        machine.mcu.gpio[NAP].add_listener(lambda *levels: machine.mcu.clock.tick(10e6))
        attach(machine.mcu.i2c[0], [self.chip, self.display])
        for pin in (BUTTON, SDA, SCL):
            machine.mcu.gpio[pin].set_input_value(True)

    def now_us(self):
        return int(self.machine.time_s * 1e6)

    def wait(self, seconds):
        self.machine.run_until(lambda: False, seconds)

    def until(self, prompt):
        """Wait for the display to ask for something, in the words of `display_reader.state`."""
        for _ in range(100):
            self.wait(0.2)
            lines = display_reader.read(bytes(self.display.ram), self.letters)
            if (display_reader.state(lines, list(DIRECTIONS)) or [None])[0] == prompt:
                return
        raise AssertionError((prompt, lines, self.machine.received.decode()))

    def answer(self, prompt, seconds):
        self.until(prompt)
        self.machine.mcu.gpio[BUTTON].set_input_value(False)
        self.wait(seconds)
        self.machine.mcu.gpio[BUTTON].set_input_value(True)


def make_one_reach(belt, standing, reach):
    # `flash` has restarted the board, and main.py warns that the model is synthetic.
    belt.answer("problem", TAP_S)
    belt.answer("athlete", HOLD_S)
    belt.answer("stand", TAP_S)
    belt.answer("ready", TAP_S)
    belt.until("listening")
    belt.chip.motion = Playback(np.concatenate([standing, reach]).ravel(), belt.now_us())
    belt.wait((len(standing) + len(reach) / 2) / RATE_HZ)
    belt.until("listening")

    # After a power cut the belt offers to resume, and a hold ends the test instead.
    belt.machine.reset()
    belt.answer("problem", TAP_S)
    belt.answer("resume", HOLD_S)
    belt.until("results")


def test_flash_boot_reach_pull_and_score(cli, tmp_path, uf2, bundle_v1, monkeypatch):
    monkeypatch.setattr(link, "TIMEOUT_S", 120)
    monkeypatch.setattr(flash, "SELF_TEST_S", 3600)
    (tmp_path / "config.json").write_text('{"version": 1, "profile": "pico", "practice": 0}')
    (tmp_path / "roster.csv").write_text("number,leg_length_cm\n3,94.5\n")
    settings = ("--config", tmp_path / "config.json", "--roster", tmp_path / "roster.csv")
    athlete = synth.person(0, seed=7)
    standing, reach = synth.stand(athlete, 1), synth.reach(athlete, "anterior", "left").frames
    machine = Machine(uf2, {"boot.py": NAPS})
    belt = Belt(machine, standing)
    machine.run_until(lambda: machine.connected, 2)

    with serial_port(machine) as port:
        flashed = cli("flash", bundle_v1, "--port", port, *settings, "--json")
    assert flashed.code == 0, flashed.err
    assert (flashed.json["arch"], flashed.json["kernels"]) == ("armv6m", "thumb")
    assert "FAT" not in flashed.err

    make_one_reach(belt, standing, reach)
    with serial_port(machine) as port:
        pulled = cli("pull", "--port", port, "--out", tmp_path / "out", "--erase", "--json")
    assert [test["erased"] for test in pulled.json["tests"]] == [True], pulled.err
    (log,) = read_logs(tmp_path / "out")
    (stored,) = log.reaches
    assert (log.header["sensor"], log.simulated, log.damage) == ("MPU-6050", False, [])
    assert abs(np.ptp(stored.frames[:, 2]) - np.ptp(reach[:, 2])) < 30

    scorer, frames = Scorer(str(bundle_v1)), array("h", stored.frames.ravel().tolist())
    scorer.begin()
    scorer.stand(array("h", log.standing.ravel().tolist()), len(log.standing))
    scorer.observe(frames, stored.count, 0)
    assert stored.provisional.value == stored.final.value == scorer.score(frames, stored.count, 0)
    (scored,) = cli("score", bundle_v1, tmp_path / "out", "--json").json["scores"]
    assert round(scored["nrd"] * 100) == stored.final.value
    print({"belt": stored.final, "host": scored, "flash": flashed.json})


def test_a_pico_boots_from_an_image(cli, tmp_path, uf2):
    assert cli("flash", "--collect", "--image", tmp_path / "belt.uf2").code == 0
    machine = Machine(uf2)
    for offset, payload in read_image(tmp_path / "belt.uf2"):
        machine.mcu.flash[offset : offset + len(payload)] = payload
    belt = Belt(machine, synth.stand(synth.person(), 1))
    belt.answer("athlete", HOLD_S)
    belt.until("stand")
    assert sum(name.endswith("-0001.rbl") for name in machine.files()) == 1


def test_doctor_passes_a_blank_pico_with_its_parts(cli, uf2, monkeypatch):
    monkeypatch.setattr(link, "TIMEOUT_S", 300)
    machine = Machine(uf2, {"boot.py": NAPS})
    Belt(machine, synth.stand(synth.person(), 1))
    machine.run_until(lambda: machine.connected, 2)
    with serial_port(machine) as port:
        result = cli("doctor", "--port", port, "--no-ask")
    print(result.out)
    assert result.code == 0, result.err
    assert "MPU-6050 at 0x68" in result.out and "thumb: known answers right" in result.out
    assert machine.files() == {"boot.py": NAPS}
