import pytest

from planrunner.labfiles import declared
from planrunner.problems import InputError
from tests.labfiles.reading import points, read

# S21 is a tenth (−20 dB) at 100 MHz and a hundredth (−40 dB) at 1 GHz. S12 is 1 (0 dB).
VERSION_2 = "[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] 2\n"
FORMS = {
    "DB": "# MHz S DB R 50\n100 -9 0 -20 5 0 0 -9 0\n1000 -9 0 -40 5 0 0 -9 0\n",
    "MA": "# hz s ma r 50\n1e8 .3 0 .1 5 1 0 .3 0\n1e9 .3 0 .01 5 1 0 .3 0\n",
    "RI": "# KHZ S RI R 50.0\n1e5 0 0 .06 -.08 1 0 0 0\n1e6 0 0 -.008 .006 1 0 0 0\n",
    "the defaults": "#\n0.1 .3 0 .1 5 1 0 .3 0\n1 .3 0 .01 5 1 0 .3 0\n",
    "comments, and wrapped rows": "! made in GHz\n# DB MHz ! note\n100 -9 0 -20 5 ! half\n"
    " 0 0 -9 0\n\n1000\t-9\t0\t-40\t5\t0\t0\t-9\t0\n",
    "decimal commas": "# GHz S MA R 50\n0,100 0 0 0,1 5 1 0 0 0\n1,000 0 0 0,01 5 1 0 0 0\n",
    "noise data": "# MHz S DB R 50\n100 -9 0 -20 5 0 0 -9 0\n1000 -9 0 -40 5 0 0 -9 0\n"
    "100 1.2 0.3 20 0.2\n",
    "version 2, S12 first": VERSION_2 + "[Two-Port Data Order] 12_21\n[Reference]\n50 50\n"
    "[Network Data]\n100 0 0 1 0 .1 0 0 0\n1000 0 0 1 0 .01 0 0 0\n[Noise Data]\n4 1 1 1 1\n[End]",
    "version 2, a triangle": VERSION_2 + "[Matrix Format] Upper\n"
    "[Network Data]\n100 0 0 .1 0 1 0\n1000 0 0 .01 0 1 0\n[End]\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_s21_in_decibels(form):
    table = read(FORMS[form], "cable.S2P")
    assert points(table) == [(1e8, pytest.approx(-20)), (1e9, pytest.approx(-40))]
    assert (table.unit, declared.sense(table.column)) == ("dB", "gain")


def test_the_option_line_marks_it_under_any_name():
    assert points(read(FORMS["DB"], "cable.txt")) == [(1e8, -20), (1e9, -40)]


def test_another_parameter_is_read_on_request():
    assert points(read(FORMS["DB"], "cable.s2p", column="s12")) == [(1e8, 0), (1e9, 0)]


def test_three_ports_are_in_rows_and_need_a_choice():
    matrix = "-11 0 -12 0 -13 0\n-21 0 -22 0 -23 0\n-31 0 -32 0 -33 0\n"
    content = f"# MHz S DB R 50\n1 {matrix}2 {matrix}"
    assert points(read(content, "switch.s3p", column="S31")) == [(1e6, -31), (2e6, -31)]
    with pytest.raises(InputError, match="--column"):
        read(content, "switch.s3p")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.s2p", "100 -9 0 -20 5 0 0 -9 0\n", "no valid option line"),
        ("a.s2p", FORMS["DB"].replace(" S ", " Z "), "not S-parameters"),
        ("a.s2p", FORMS["DB"][:-8], ":3: error: this frequency doesn't have the 9 numbers"),
        ("a.s2p", FORMS["DB"].replace("-40", "nan"), "'nan' is not a number"),
        ("a.s2p", FORMS["DB"].replace("DB", "MA"), ":2: error: a magnitude is negative"),
        ("a.s1p", "# MHz S DB R 50\n1 -9 0\n2 -9 0\n", "S11"),
    ],
)
def test_refusals(name, content, words):
    with pytest.raises(InputError) as refusal:
        read(content, name)
    assert words in str(refusal.value)
