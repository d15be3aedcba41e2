"""How far away the far field begins (7.2.3, 7.3.2, 7.5.4.2)."""

SPEED_OF_LIGHT = 299_792_458.0


def wavelength(frequency: float) -> float:
    return SPEED_OF_LIGHT / frequency


def induction_reach(frequency: float) -> float:
    """λ/6, from where E/H is 377 Ω and the error is about 3 dB (7.2.3 a)."""
    return wavelength(frequency) / 6


def large_source_distance(size: float, frequency: float) -> float:
    """2D²/λ, for a source that is large against the wavelength (7.2.3 c, 7.5.4.2)."""
    return 2 * size**2 / wavelength(frequency)


def antenna_distance(size: float, frequency: float) -> float:
    """D²/2λ, the closest that an antenna of this size may stand above 1 GHz (7.3.2)."""
    return size**2 / (2 * wavelength(frequency))
