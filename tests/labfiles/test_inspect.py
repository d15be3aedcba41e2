import json
from xml.etree import ElementTree

from tests.commands import cli
from tests.labfiles.lab import write


def test_json_has_the_values_as_the_file_has_them(tmp_path):
    file = write(tmp_path, "cable.csv", "freq[GHz];S21[dB];\n0.03;-0.5;\n1;-2.25;\n")
    data = json.loads(cli("inspect", file, "--format", "json").stdout)
    assert (data["unit"], data["points"]) == ("dB", [[30e6, -0.5], [1e9, -2.25]])


def test_text_says_how_it_was_read(tmp_path):
    file = write(tmp_path, "af.txt", "30\t20,5\n1000\t24\n")
    refused = cli("inspect", file)
    assert refused.exit_code == 2
    assert "--frequency-unit" in refused.stderr
    assert "--unit" in refused.stderr
    shown = cli("inspect", file, "--frequency-unit", "mhz", "--unit", "dB/m").stdout
    for words in (
        "separated by tabs",
        "in MHz, as given",
        "20.5 dB/m at 30 MHz (line 1)",
        "linear",
    ):
        assert words in shown


def test_of_several_traces_the_first_is_shown_with_a_warning(tmp_path):
    file = write(tmp_path, "t.csv", "MHz,Peak (dBm),Average (dBm)\n30,-50,-60\n40,-51,-61\n")
    result = cli("inspect", file, "--format", "json")
    assert json.loads(result.stdout)["points"][0] == [30e6, -50]
    assert "2 traces" in result.stderr


def test_each_columns_role_is_shown(tmp_path):
    rows = "1,30,-9,9,0,5\n2,40,-7,9,0,6\n"
    file = write(tmp_path, "t.csv", f"No,MHz,Gain (dB),AF (dB),Loss (dB),Phase\n{rows}")
    data = json.loads(cli("inspect", file, "--format", "json").stdout)
    roles = ["row or trace number", "gain", "antenna factor", "loss, all zero", "phase"]
    assert (data["column"], [each["role"] for each in data["columns"]]) == (4, roles)
    assert "3 ('Gain (dB)'): gain" in cli("inspect", file).stdout


def test_a_files_text_stays_text(tmp_path):
    file = write(tmp_path, "t.csv", "MHz,<b>\x1b[2J loss (dB)\n0,0\n30,1\n40,2\n")
    result = cli("inspect", file, "--plot", tmp_path / "plot.svg")
    assert (result.exit_code, "\x1b" in result.output) == (0, False)
    assert "<b>" in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())


def test_a_plot_that_cannot_be_written_is_bad_input(tmp_path):
    file = write(tmp_path, "t.csv", "MHz,dB\n30,1\n40,2\n")
    for target in (tmp_path / "missing" / "plot.svg", file):
        assert cli("inspect", file, "--plot", target).exit_code == 2
    assert file.read_text(encoding="utf-8").startswith("MHz")
