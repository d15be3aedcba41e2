"""A guess is offered only where one choice was surely meant."""

import pytest

from planrunner.problems import did_you_mean
from tests.commands import cli

CHOICES = (
    *("absorber_height", "height", "highest_clock", "temperature", "max_frequency", "sac", "far"),
    *("cispr22-class-b", "cispr32-class-a", "cispr32-class-b", "far-3m", "receiver", "mock"),
)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("reciever", "receiver"),
        ("heigth", "height"),
        ("mok", "mock"),
        ("temperaturre", "temperature"),
        ("temp", "temperature"),
        ("clock", "highest_clock"),
        ("Far3m", "far-3m"),
        ("cispr32-clas-b", "cispr32-class-b"),
    ],
)
def test_a_slip_is_corrected(typed, meant):
    assert did_you_mean(typed, CHOICES) == f"Did you mean '{meant}'?"


@pytest.mark.parametrize(
    "typed",
    [
        *("boresight", "weight", "min_frequency", "absorber", "sar", "", "?"),
        *("cispr25-class-b", "cispr22-class-a", "cispr32", "far-5m"),
    ],
)
def test_another_word_gets_the_list_and_no_guess(typed):
    assert did_you_mean(typed, CHOICES) == f"Use one of: {', '.join(CHOICES)}."


def test_a_flag_gets_a_guess_only_for_a_slip():
    assert "Did you mean" in cli("validate", "--bnch").output
    assert "Did you mean" not in cli("validate", "--force").output
