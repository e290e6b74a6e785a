"""The ways a sensor fails. `code` is what an LED or buzzer counts out; `label` fits the display."""


class SensorError(Exception):
    code = 0
    label = "SENSOR FAULT"


class SensorAbsent(SensorError):
    """No chip that we know answers on the bus."""

    code = 1
    label = "NO SENSOR"


class WireLost(SensorError):
    """The chip stopped answering, or a transfer broke off."""

    code = 2
    label = "SENSOR WIRE"


class SensorReset(SensorError):
    """The chip has lost its settings, as after a dip in its supply."""

    code = 3
    label = "SENSOR RESET"


class SensorStuck(SensorError):
    """The chip answers, but gives no samples, the same sample for ever, or the wrong rate."""

    code = 4
    label = "SENSOR STUCK"


class FifoOverflow(SensorError):
    """Samples were lost because nobody read them in time. The driver has started afresh."""

    code = 5
    label = "SAMPLES LOST"
