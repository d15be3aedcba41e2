import pytest

from tests.upkeep.lab import CHECK, Lab


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)


@pytest.fixture(scope="session")
def good_log(tmp_path_factory):
    """A baseline, and a check that passed against it."""
    lab = Lab(tmp_path_factory.mktemp("baseline"))
    assert [lab.run(CHECK).exit_code for _ in range(2)] == [0, 0]
    return lab.log.read_bytes()


@pytest.fixture
def checked(lab, good_log):
    lab.log.write_bytes(good_log)
    return lab
