"""The virtual chips against their datasheets, register by register and with no driver."""

import struct

import pytest
from support.virtual_bench import CHIPS, Bench

from reachbelt.host_sim.virtual.i2c import VirtualI2C
from reachbelt.host_sim.virtual.oled import VirtualSsd1306


class Raw(Bench):
    def put(self, *pairs):
        for pair in pairs:
            self.i2c.writeto(self.chip.address, bytes(pair))

    def get(self, register, count=1):
        buffer = bytearray(count)
        self.i2c.readfrom_mem_into(self.chip.address, register, buffer)
        return bytes(buffer)


def raw(name, *pairs, **options):
    bench = Raw(name, lambda _: (1000, 0, -3000, 800, 0, 0), noise=False, **options)
    bench.put(*pairs)
    return bench


MPU_FIFO = ((0x1A, 4), (0x19, 19), (0x6B, 1), (0x38, 0x10), (0x6A, 0x40), (0x23, 0x78))
ST_ON = ((0x10, 0x30), (0x11, 0x34))


def test_an_mpu_6050_boots_asleep_and_a_6500_awake():
    for name, power, first in (("MPU-6050", b"\x40", 0), ("MPU-6500", b"\x01", 16384)):
        chip = raw(name)
        assert chip.get(0x6B) == power
        chip.clock.sleep_ms(10)
        assert chip.get(0x3B, 2) == struct.pack(">h", first)


@pytest.mark.parametrize(("clock_error", "samples"), [(0, 50), (0.05, 52), (-0.05, 47)])
def test_the_mpus_rate_scales_and_saturation(clock_error, samples):
    chip = raw("MPU-6050", *MPU_FIFO, clock_error=clock_error)
    chip.clock.sleep_ms(1005)
    assert chip.get(0x72, 2) == struct.pack(">H", 12 * samples)
    assert struct.unpack(">6h", chip.get(0x74, 12)) == (16384, 0, -32768, 13100, 0, 0)


@pytest.mark.parametrize(("name", "size"), [("MPU-6050", 1024), ("MPU-6500", 512)])
def test_an_mpu_overflow_misaligns_and_its_flag_clears_on_reading(name, size):
    chip = raw(name, *MPU_FIFO)
    chip.clock.sleep_ms(5000)
    chip.put((0x23, 0))
    assert chip.get(0x72, 2) == struct.pack(">H", size)
    assert (chip.get(0x3A), chip.get(0x3A)) == (b"\x10", b"\x00")
    assert chip.get(0x74, size).index(b"\x40\x00") == size % 12


def test_an_empty_mpu_fifo_repeats_its_last_byte_and_resets_only_while_off():
    chip = raw("MPU-6050", *MPU_FIFO, (0x23, 0x40))
    chip.clock.sleep_ms(25)
    chip.put((0x23, 0), (0x6A, 0x44))
    assert chip.get(0x74, 4) == struct.pack(">h", 13100) + bytes([13100 & 255] * 2)


def test_the_dsox_tags_its_words_and_latches_an_overrun():
    chip = raw("LSM6DSOX", *ST_ON, (0x09, 0x33), (0x0A, 6))
    chip.clock.sleep_ms(45)
    words = [struct.unpack("<B3h", chip.get(0x78, 7)) for _ in range(4)]
    assert [(tag >> 3, tag >> 1 & 3) for tag, *_ in words] == [(1, 0), (2, 0), (1, 1), (2, 1)]
    assert all(tag.bit_count() % 2 == 0 for tag, *_ in words)
    assert (words[0][1:], words[1][1:]) == ((5714, 0, 0), (16393, 0, -32768))
    chip.clock.sleep_ms(6000)
    chip.put((0x09, 0))
    assert (chip.get(0x3A, 2), chip.get(0x3A, 2)) == (b"\x00\x6a", b"\x00\x62")


def test_the_ds3_counts_words_names_the_next_axis_and_reads_zero_after_an_overrun():
    chip = raw("LSM6DS3TR-C", *ST_ON, (0x08, 0x09), (0x0A, 0x1E))
    assert chip.get(0x3A, 4) == b"\x00\x10\x00\x00"
    chip.clock.sleep_ms(45)
    assert struct.unpack("<4h", chip.get(0x3E, 8)) == (5714, 0, 0, 16393)
    assert chip.get(0x3A, 4) == b"\x08\x00\x04\x00"
    chip.clock.sleep_ms(8000)
    assert chip.get(0x3A, 2) == b"\x00\x60"
    chip.put((0x0A, 0))
    assert chip.get(0x3A, 2) == b"\x00\x10"


def test_the_bus_raises_only_for_an_unanswered_address():
    chip = raw("MPU-6050")
    chip.chip.unplug(after_bytes=1)
    assert chip.get(0x75) == b"\x00"
    with pytest.raises(OSError):
        chip.get(0x75)
    chip.chip.plug()
    chip.chip.unplug(after_bytes=4)
    assert chip.get(0x6B, 3) == b"\x40\xff\xff"


def byte_by_byte(device):
    """A break that never comes keeps every transfer off the fast paths."""
    device.unplug(after_bytes=10**9)


@pytest.mark.parametrize("name", CHIPS)
def test_a_sensors_whole_transfers_equal_its_single_bytes(name):
    fast, slow = (Bench(name, lambda time_us: [time_us % 997] * 6) for _ in range(2))
    byte_by_byte(slow.chip)
    assert fast.open().run(2).tolist() == slow.open().run(2).tolist() != []
    for state in ("registers", "fifo", "pointer", "bytes_moved"):
        assert getattr(fast.chip, state) == getattr(slow.chip, state)
    assert fast.clock.us == slow.clock.us


@pytest.mark.parametrize("commands", [b"", b"\xa0", b"\x05", b"\x20\x00"])
def test_the_displays_whole_pages_equal_its_single_bytes(commands):
    fast, slow = VirtualSsd1306(), VirtualSsd1306()
    byte_by_byte(slow)
    for display in (fast, slow):
        bus = VirtualI2C([display])
        bus.writeto(display.address, b"\x00\xa1\xb3" + commands)
        for data in (bytes(range(128)), b"abc"):
            bus.writeto(display.address, b"\x40" + data)
        display.plug()
    assert vars(fast) == vars(slow)
