"""An I2C bus in software: the devices' side, byte by byte, and machine.I2C's side."""

import errno

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_TX_EMPTY = 0x10


def _transfer_us(count: int) -> int:
    """Nine clocks at 400 kHz for the address and for each byte, and one for the start."""
    return (count + 1) * 45 // 2 + 3


class Device:
    """One chip on the bus. A subclass gives `begin`, `receive` and `send`.

    A transfer that no break can fall in goes through `receive_all` or `send_all` instead, which a
    subclass may make faster. They must do just what the single bytes would.
    """

    def __init__(self, address: int) -> None:
        self.address = address
        self.bytes_moved = 0
        self._plugged = True
        self._selected = False
        self._bytes_left = -1
        self._briefly = False

    def unplug(self, after_bytes: int = 0, briefly: bool = False) -> None:
        """Break the data wires, now or in mid-transfer later. The chip keeps its power.

        Addresses count as bytes. A brief break spoils only the transfer that it falls in.
        """
        self._briefly = briefly
        self._bytes_left = after_bytes or -1
        if not after_bytes:
            self._plugged = self._selected = False

    def plug(self) -> None:
        self._plugged = True
        self._bytes_left = -1

    def start(self, read: bool) -> bool:
        """The master has sent this device's address. True acknowledges it."""
        self._selected = answered = self._plugged and self.begin(read)
        if answered:
            self._count_byte()
        return answered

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

    def write(self, data: "Any") -> int:
        """Write a transfer's bytes, and return how many were acknowledged."""
        if self._selected and self._bytes_left <= 0:
            self.receive_all(data)
            self.bytes_moved += len(data)
            return len(data)
        sent = 0
        while sent < len(data) and self.write_byte(data[sent]):
            sent += 1
        return sent

    def read_into(self, buffer: "Any") -> None:
        if self._selected and self._bytes_left <= 0:
            self.send_all(buffer)
            self.bytes_moved += len(buffer)
            return
        for index in range(len(buffer)):
            buffer[index] = self.read_byte()

    def stop(self) -> None:
        self._selected = False

    def _count_byte(self) -> None:
        self.bytes_moved += 1
        if self._bytes_left > 0:
            self._bytes_left -= 1
            if self._bytes_left == 0:
                self._plugged = self._briefly
                self._selected = False

    def begin(self, read: bool) -> bool:
        raise NotImplementedError

    def receive(self, byte: int) -> None:
        raise NotImplementedError

    def send(self) -> int:
        raise NotImplementedError

    def receive_all(self, data: "Any") -> None:
        for byte in data:
            self.receive(byte)

    def send_all(self, buffer: "Any") -> None:
        for index in range(len(buffer)):
            buffer[index] = self.send()


class VirtualI2C:
    """machine.I2C's calls, as on the rp2 port. `spend_us` hears each transfer's length.

    Only an address that goes unanswered raises. A later byte that does ends the transfer quietly.
    """

    def __init__(
        self, devices: "list[Device]", spend_us: "Callable[[int], Any] | None" = None
    ) -> None:
        self.devices = devices
        self._spend_us = spend_us

    def scan(self) -> "list[int]":
        return sorted(device.address for device in self.devices if device.start(False))

    def writeto(self, address: int, data: "Any") -> int:
        device = self._start(address, False)
        sent = device.write(data)
        self._finish(device, sent)
        return sent

    def readfrom_mem_into(self, address: int, register: int, buffer: "Any") -> None:
        if self.writeto(address, (register,)):
            device = self._start(address, True)
            device.read_into(buffer)
            self._finish(device, len(buffer))

    def _start(self, address: int, read: bool) -> Device:
        for device in self.devices:
            if device.address == address and device.start(read):
                return device
        if self._spend_us:
            self._spend_us(_transfer_us(0))
        raise OSError(errno.EIO)

    def _finish(self, device: Device, count: int) -> None:
        device.stop()
        if self._spend_us:
            self._spend_us(_transfer_us(count))


def attach(controller: "Any", devices: "list[Device]") -> None:
    """Wire devices to an I2C controller of the emulated Pico, such as `machine.mcu.i2c[0]`."""
    chosen: "list[Device]" = []

    def connect(address: int, mode: "Any") -> None:
        read = mode.name == "READ"
        chosen[:] = [each for each in devices if each.address == address and each.start(read)]
        controller.complete_connect(bool(chosen))
        if not chosen:
            # An RP2040 flags the queue that it flushed as empty. rp2040py does not, and the SDK
            # would time out and blame the next transfer.
            controller.int_raw |= _TX_EMPTY

    controller.on_connect = connect
    controller.on_write_byte = lambda byte: controller.complete_write(chosen[0].write_byte(byte))
    controller.on_read_byte = lambda _: controller.complete_read(chosen[0].read_byte())
