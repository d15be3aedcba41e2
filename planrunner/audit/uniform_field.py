"""The common set-up as `explain` gives it: the antenna, the planes and each face (7.2.9.3)."""

from planrunner.audit.pages import Grid, Section
from planrunner.documents.plan import FieldStrengthTest, Size, UniformField
from planrunner.standard.common_setup import (
    FRONT_PLANE,
    Face,
    centre_distance,
    faces,
    forward_power,
    one_plane_suffices,
)


def common_setup_section(test: FieldStrengthTest, size: Size) -> Section:
    centre = centre_distance(size.width, size.depth)
    exposed = faces(size.width, size.depth)
    paragraphs = [
        f"The antenna stands {centre:.3f} m from the EUT's centre: 3 m plus half its greatest "
        "width (7.2.9.3.2). planrunner measures emissions only. The immunity test, from 80 MHz "
        "to 1 GHz, belongs to IEC 61000-4-3."
    ]
    if one_plane_suffices(size.width, size.depth):
        widest = max(exposed, key=lambda face: face.width)
        paragraphs.append(
            "The EUT's sides differ by 0.6 m or less, so one uniform-field plane is enough: at "
            f"its widest face, {widest.distance:.3f} m from the antenna. With that power the "
            "other faces get a field that is no weaker (7.2.9.3.3)."
        )
    else:
        paragraphs.append(
            "The EUT's sides differ by more than 0.6 m, so two uniform-field planes are "
            "calibrated (7.2.9.3.3)."
        )
    if not test.uniform_field:
        paragraphs.append("Give uniform_field in the test to see the forward power for each face.")
    grids = [
        _planes(centre, test.uniform_field),
        Grid(
            "Faces",
            ("Azimuth", "Width", "From the antenna", "Forward power"),
            [_face(face, centre, test.uniform_field) for face in exposed],
        ),
    ]
    return Section(f"Test {test.id}: common emission and immunity set-up", paragraphs, grids)


def _planes(centre: float, field: UniformField | None) -> Grid:
    planes = (
        ("through the turntable's centre", centre, field.centre_power if field else None),
        ("0.75 m in front of it", centre - FRONT_PLANE, field.front_power if field else None),
    )
    return Grid(
        "Uniform-field planes",
        ("Plane", "From the antenna", "Forward power"),
        [(name, f"{distance:.3f} m", _power(power)) for name, distance, power in planes],
    )


def _face(face: Face, centre: float, field: UniformField | None) -> tuple[str, ...]:
    words = _power(None)
    if field:
        power = forward_power(face.distance, centre, field.centre_power, field.front_power)
        words = "outside the planes: calibrate there" if power is None else _power(power)
    return f"{face.azimuth:g}°", f"{face.width:g} m", f"{face.distance:.3f} m", words


def _power(dbm: float | None) -> str:
    if dbm is None:
        return "not given"
    return f"{dbm:.2f} dBm ({10 ** (min(dbm, 300) / 10 - 3):.3g} W)"
