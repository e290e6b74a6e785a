"""The ways a sensor fails. `label` fits the display."""


class SensorError(Exception):
    label = "SENSOR FAULT"


class SensorAbsent(SensorError):
    """No chip that we know answers on the bus."""

    label = "NO SENSOR"


class SensorUnknown(SensorAbsent):
    """A chip answers, but its registers are not known to be those of any that we drive."""

    def __init__(self, address: int, identity: int) -> None:
        super().__init__("the chip at 0x%02x has the unknown identity 0x%02x" % (address, identity))
        self.label = "id 0x%02x at 0x%02x" % (identity, address)


class WireLost(SensorError):
    """The chip stopped answering, or a transfer broke off."""

    label = "SENSOR WIRE"


class SensorReset(SensorError):
    """The chip has lost its settings, as after a dip in its supply."""

    label = "SENSOR RESET"


class SensorStuck(SensorError):
    """The chip answers, but gives no samples, the same sample for ever, or the wrong rate."""

    label = "SENSOR STUCK"


class FifoOverflow(SensorError):
    """Samples were lost because nobody read them in time. The driver has started afresh."""

    label = "SAMPLES LOST"
