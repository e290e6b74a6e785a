"""What the sensor costs on the emulated Pico: python benchmarks/sensors.py [--uf2 FILE].

The emulator's I2C takes no time, so the time on the wire comes from the bytes sent at 400 kHz.
"""

import argparse
import json
from pathlib import Path

from reachbelt.cli.output import print_table
from reachbelt.firmware_py.frame import RATE_HZ
from reachbelt.host_sim.targets.pico import CYCLES_PER_US, PicoTarget
from reachbelt.host_sim.virtual.chip import Playback, VirtualImu
from reachbelt.host_sim.virtual.i2c import attach
from reachbelt.host_sim.virtual.lsm6 import VirtualLsm6ds3, VirtualLsm6dsox
from reachbelt.host_sim.virtual.mpu import VirtualMpu
from reachbelt.recordings import synth

BYTE_US = 9 / 0.4
SCRIPT = """
import gc, json, micropython, sys, time
from array import array
from machine import I2C
if %r:
    sys.modules["firmware_py.drivers.viper_lowpass"] = None
frames = array("h", bytes(12 * 64))
gc.collect()
free = gc.mem_free()
from firmware_py.drivers.imu import open_imu
imu = open_imu(I2C(0, sda=4, scl=5))
gc.collect()
heap = free - gc.mem_free()
from firmware_py.belt.segmenter import Segmenter

def measure(finder):
    time.sleep_ms(500)
    imu.read(frames)
    print("measuring")
    total = read_us = push_us = 0
    micropython.heap_lock()
    for _ in range(12):
        time.sleep_ms(80)
        began = time.ticks_us()
        count = imu.read(frames)
        between = time.ticks_us()
        for index in range(count):
            finder.push(frames, index)
        push_us += time.ticks_diff(time.ticks_us(), between)
        read_us += time.ticks_diff(between, began)
        total += count
    micropython.heap_unlock()
    print(json.dumps([imu.name, imu.slack_ms, heap, total, read_us, push_us]))

measure(Segmenter())
"""


def measure(target: PicoTarget, model: type[VirtualImu], plain: bool) -> list[str]:
    machine = target.machine()
    reach = synth.reach(synth.person(), "anterior", "left").frames
    chip = model(lambda: int(machine.time_s * 1e6), Playback(reach.ravel(), 1_000_000), 0.01)
    attach(machine.mcu.i2c[0], [chip])
    counted = []

    def clock() -> int:
        if not counted and b"measuring" in machine.received:
            counted.append(chip.bytes_moved)
        return int(machine.time_s * 1e6)

    chip.clock = clock
    printed = machine.execute(SCRIPT % plain, 30).splitlines()[-1]
    name, slack_ms, heap, frames, read_us, push_us = json.loads(printed)
    wire_us = (chip.bytes_moved - counted[0]) * BYTE_US
    return [
        name + (", no viper" if plain else ""),
        f"{read_us / frames * CYCLES_PER_US:,.0f}",
        f"{wire_us / frames:,.0f}",
        f"{push_us / frames * CYCLES_PER_US:,.0f}",
        f"{(read_us + wire_us + push_us) / frames * RATE_HZ / 1e4:.1f}",
        f"{slack_ms:,}",
        f"{heap:,}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uf2", type=Path)
    target = PicoTarget(parser.parse_args().uf2)
    cases = [(VirtualMpu, False), (VirtualLsm6dsox, False), (VirtualLsm6ds3, False)]
    rows = [measure(target, *case) for case in [*cases, (VirtualMpu, True)]]
    header = ("chip", "read, cycles", "wire, us", "segment, cycles", "busy %", "slack_ms", "heap")
    print_table(header, rows)


if __name__ == "__main__":
    main()
