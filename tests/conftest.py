import json
from pathlib import Path
from typing import NamedTuple

import pytest

import binenc
from binenc.cli.main import main

ROOT = Path(__file__).resolve().parent.parent


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise ValueError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    """A current directory that holds a copy of the examples."""
    for example in (ROOT / "examples").iterdir():
        (tmp_path / example.name).write_bytes(example.read_bytes())
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(workdir, capsys):
    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def example():
    return lambda name: binenc.load(ROOT / "examples" / name)


@pytest.fixture
def commodity(example):
    return example("commodity.toml")


@pytest.fixture(params=["cudd", "oxidd", "python"])
def backend(request):
    pytest.importorskip({"cudd": "dd.cudd", "oxidd": "oxidd", "python": "dd"}[request.param])
    return request.param
