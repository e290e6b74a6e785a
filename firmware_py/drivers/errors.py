"""The ways a sensor fails. `label` fits the display."""


class SensorError(Exception):
    label = "SENSOR FAULT"


class SensorAbsent(SensorError):
    """No chip that we know answers on the bus."""

    label = "NO SENSOR"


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
