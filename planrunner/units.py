"""Quantities as text. Inside the program they are SI floats, degrees or dB."""


def format_frequency(hertz: float) -> str:
    """A frequency in its natural unit, to the hertz: 125 MHz, 9 kHz."""
    for scale, unit, decimals in ((1e9, "GHz", 9), (1e6, "MHz", 6), (1e3, "kHz", 3)):
        if abs(hertz) >= scale:
            return f"{hertz / scale:.{decimals}f}".rstrip("0").rstrip(".") + f" {unit}"
    return f"{hertz:g} Hz"


def format_duration(seconds: float) -> str:
    """A time as a person would say it: 60 µs, 15 s, 28 min 22 s, 2 h 05 min."""
    if 0 < seconds < 1e-3:
        return f"{seconds * 1e6:.3g} µs"
    if 0 < seconds < 1:
        return f"{seconds * 1e3:.3g} ms"
    if seconds < 99.5:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest:02d} s"
    return f"{minutes // 60} h {minutes % 60:02d} min"
