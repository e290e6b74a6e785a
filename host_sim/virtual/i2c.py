"""An I2C bus in software: the devices' side, byte by byte, and machine.I2C's side."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class Device:
    """One chip on the bus. A subclass gives `power_cycle`, `begin`, `receive` and `send`."""

    def __init__(self, address: int) -> None:
        self.address = address
        self._plugged = True
        self._selected = False
        self._bytes_left = -1

    def unplug(self, after_bytes: int = 0) -> None:
        """Break the data wires, now or in mid-transfer later. The chip keeps its power."""
        self._bytes_left = after_bytes or -1
        if not after_bytes:
            self._plugged = self._selected = False

    def plug(self) -> None:
        self._plugged = True
        self._bytes_left = -1

    def start(self, read: bool) -> bool:
        """The master has sent this device's address. True acknowledges it."""
        self._selected = self._plugged and self.begin(read)
        return self._selected

    def write_byte(self, byte: int) -> bool:
        if not self._selected:
            return False
        self.receive(byte)
        self._count_byte()
        return True

    def read_byte(self) -> int:
        # Nothing acknowledges a read but the master: without the chip, the pull-up gives ones.
        if not self._selected:
            return 0xFF
        byte = self.send()
        self._count_byte()
        return byte

    def stop(self) -> None:
        self._selected = False

    def _count_byte(self) -> None:
        if self._bytes_left > 0:
            self._bytes_left -= 1
            if self._bytes_left == 0:
                self.unplug()

    def begin(self, read: bool) -> bool:
        raise NotImplementedError

    def receive(self, byte: int) -> None:
        raise NotImplementedError

    def send(self) -> int:
        raise NotImplementedError


class VirtualI2C:
    """machine.I2C's calls, with the rp2 port's errors. `spend_us` hears each transfer's length."""

    def __init__(
        self, devices: "list[Device]", spend_us: "Callable[[int], Any] | None" = None
    ) -> None:
        self.devices = devices
        self._spend_us = spend_us

    def scan(self) -> "list[int]":
        found = [device.address for device in self.devices if device.start(False)]
        for device in self.devices:
            device.stop()
        return sorted(found)

    def writeto(self, address: int, data: "Any", stop: bool = True) -> int:
        device = self._start(address, False)
        sent = 0
        for byte in data:
            if not device.write_byte(byte):
                break
            sent += 1
        self._finish(device, sent)
        return sent

    def readfrom_into(self, address: int, buffer: "Any", stop: bool = True) -> None:
        device = self._start(address, True)
        for index in range(len(buffer)):
            buffer[index] = device.read_byte()
        self._finish(device, len(buffer))

    def writeto_mem(self, address: int, register: int, data: "Any") -> None:
        self.writeto(address, bytes((register,)) + bytes(data))

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        device = self._start(address, False)
        device.write_byte(register)
        self._finish(device, 1)
        self.readfrom_into(address, buffer)

    def readfrom_mem(self, address: int, register: int, count: int) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer)
        return bytes(buffer)

    def _start(self, address: int, read: bool) -> Device:
        for device in self.devices:
            if device.address == address and device.start(read):
                return device
        if self._spend_us:
            self._spend_us(25)
        raise OSError(errno.EIO)

    def _finish(self, device: Device, count: int) -> None:
        device.stop()
        if self._spend_us:
            # Nine clocks at 400 kHz for the address and for each byte, and one for the start.
            self._spend_us((count + 1) * 45 // 2 + 3)
