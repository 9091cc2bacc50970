import shutil

import pytest

from tests.support import ROOT, Cli, shared


@pytest.fixture
def yc(tmp_path, monkeypatch):
    """The command line, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return Cli(tmp_path / "study.duckdb")


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The sample data, loaded and estimated. Tests that write use `sample_copy`."""
    cli = Cli(tmp_path_factory.mktemp("sample") / "study.duckdb")
    cli("load", ROOT / "sample_data")
    cli("estimate")
    return cli


@pytest.fixture
def sample_copy(sample, yc):
    shutil.copyfile(sample.db, yc.db)
    return yc


@pytest.fixture(scope="session")
def oklahoma(tmp_path_factory):
    cli = Cli(tmp_path_factory.mktemp("oklahoma") / "study.duckdb")
    cli("load", shared("data/oklahoma/samples.csv"), shared("data/oklahoma/ages.csv"), "--skip-invalid")
    cli("estimate")
    return cli
