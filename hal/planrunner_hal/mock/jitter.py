"""A random function of time: the same at one instant, however and whenever that is read."""

from planrunner_hal.mock.maths import Maths, Values

KEYS = 2**32
_MIXER = 0x45D9F3B  # odd, and small enough for a product to fit in numpy's 64 bits


def wobble(key: int, ticks: Values, xp: Maths) -> Values:
    """Independent values between −1 and 1 at the whole ticks, joined by straight lines."""
    whole, along = divmod(ticks, 1.0)
    tick = xp.int64(whole) + key
    before = _draw(tick)
    return before + along * (_draw(tick + 1) - before)


def _draw(number: Values) -> Values:
    """A hash, since a generator's values would depend on the order of the readings."""
    number = number % KEYS
    for _ in range(3):
        number = (number ^ number >> 16) * _MIXER % KEYS
    return number * (2 / KEYS) - 1
