import inspect
import json

import numpy as np
import pytest
from support.virtual_bench import CHIPS, POSTURE, WRAP, Bench, Clock, on_micropython

from reachbelt.host_sim.targets.pico import PicoTarget
from reachbelt.host_sim.virtual.i2c import attach
from reachbelt.host_sim.virtual.oled import VirtualSsd1306

STREAM = f"""
import json
from array import array
from firmware_py.drivers import errors, plain_lowpass
from firmware_py.drivers.imu import open_imu
from virtual.i2c import VirtualI2C
from virtual.lsm6 import VirtualLsm6ds3, VirtualLsm6dsox
from virtual.mpu import VirtualMpu
WRAP = {WRAP}
{inspect.getsource(Clock)}
clock = Clock()
chip = MODEL(clock, jolts, 0.03)
imu = open_imu(VirtualI2C([chip], clock.sleep_us), "x,y,z", clock)
buffer, frames, faults = array("h", range(600)), [], []
for _ in range(60):
    clock.sleep_ms(50)
    frames += buffer[: 6 * imu.read(buffer)]
for mishap in (lambda: clock.sleep_ms(9000), chip.unplug):
    mishap()
    try:
        imu.read(buffer)
    except errors.SensorError as error:
        faults.append(error.label)
print(json.dumps([imu._resampler.weigh is not plain_lowpass.weigh, frames, faults]))
"""


def jolts(time_us):
    """Past both ends of the range, and different on every axis."""
    return [time_us * (axis + 3) // 97 % 9001 - 4500 for axis in range(6)]


@pytest.mark.parametrize("name", ["MPU-6050", "LSM6DSOX", "LSM6DS3TR-C"])
def test_viper_on_micropython_gives_the_frames_of_plain_python_and_the_same_errors(name):
    viper, frames, faults = on_micropython(
        inspect.getsource(jolts) + STREAM.replace("MODEL", CHIPS[name].__name__)
    )
    expected = Bench(name, jolts, clock_error=0.03).open().run(3.5).ravel().tolist()
    assert viper and len(frames) > 6 * 120
    assert frames == expected[: len(frames)]
    assert faults == ["SAMPLES LOST", "SENSOR WIRE"]


def test_a_viper_filter_that_gives_wrong_answers_is_not_used():
    script = """
import json
from firmware_py.drivers import plain_lowpass, viper_lowpass
right = viper_lowpass.weigh
chosen = [plain_lowpass.fastest_filter() is right]
viper_lowpass.weigh = lambda history, at, age, stride, means: right(history, 0, age, stride, means)
print(json.dumps(chosen + [plain_lowpass.fastest_filter() is plain_lowpass.weigh]))
"""
    assert on_micropython(script) == [True, True]


ON_PICO = """
import json, micropython, time
from array import array
from firmware_py.belt.segmenter import Segmenter
from firmware_py.drivers import config, plain_lowpass
from firmware_py.drivers.board import Board

def run(board, imu, finder, frames):
    time.sleep_ms(520)
    micropython.heap_lock()
    count = imu.read(frames)
    for index in range(count):
        finder.push(frames, index)
    shown = board.display.send_page(0)
    micropython.heap_unlock()
    viper = imu._resampler.weigh is not plain_lowpass.weigh
    print(json.dumps([viper, shown, imu.rate_millihz, list(frames[: 6 * count])]))

board = Board(config.load())
run(board, board.open_imu(), Segmenter(), array("h", range(120)))
"""


@pytest.mark.parametrize("name", ["MPU-6050", "LSM6DSOX", "LSM6DS3TR-C"])
def test_a_pico_reads_over_its_own_i2c_and_allocates_nothing(uf2, name):
    machine = PicoTarget(uf2).machine()
    chip = CHIPS[name](lambda: int(machine.time_s * 1e6), lambda _: POSTURE, 0.02)
    attach(machine.mcu.i2c[0], [chip, VirtualSsd1306()])
    viper, shown, rate_millihz, frames = json.loads(machine.execute(ON_PICO, 10))
    assert viper and shown and len(frames) >= 18
    assert rate_millihz == pytest.approx(1.02e9 / chip.period_us(), rel=0.002)
    assert np.abs(np.reshape(frames, (-1, 6)) - POSTURE).max() <= 3
