import json
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings
from scipy.special import expit

from baselcli import InputError
from baselcli.cli.main import run
from baselcli.running.command import Command
from tests.messages import foreign_flags

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _messages_name_only_flags_of_their_command(monkeypatch):
    execute = Command.execute
    faults = []

    def check(command, messages):
        for message in messages:
            if foreign := foreign_flags(command.entry.name, message):
                faults.append(f"`{command.entry.name}` has no {', '.join(foreign)}: {message}")

    def checked_execute(command, *arguments, **keywords):
        try:
            result = execute(command, *arguments, **keywords)
        except InputError as error:
            check(command, [str(error)])
            raise
        check(command, [notice.text for notice in result.notices])
        return result

    monkeypatch.setattr(Command, "execute", checked_execute)
    yield
    assert not faults, "\n".join(dict.fromkeys(faults))


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs a command in this process, in a folder of its own, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        capfd.readouterr()
        words = [word for each in arguments for word in (each.split() if each is arguments[0] else [str(each)])]
        outcome = Outcome(run(words), *capfd.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return invoke


@pytest.fixture
def write(tmp_path):
    def to_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content.to_parquet(path) if name.endswith(".parquet") else content.to_csv(path, index=False)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return to_file


@pytest.fixture(scope="session")
def reference():
    """A file of the reference data, which is other people's work and so lives outside the project."""
    folder = os.environ.get("BASELCLI_REFERENCE_DIR")
    if not folder:
        pytest.skip("BASELCLI_REFERENCE_DIR is not set, so the reference data is not available")
    folder = Path(folder).resolve()

    def find(name):
        assert (folder / name).exists(), f"{name} is missing from {folder}"
        return json.loads((folder / name).read_text()) if name.endswith(".json") else folder / name

    return find


@pytest.fixture
def loans():
    """Simulated loans with gaps, levels, a default flag, and an LGD that piles up at 0 and 1."""
    rng, n = np.random.default_rng(7), 3000
    frame = pd.DataFrame(
        {
            "loan_id": [f"{number:06}" for number in range(n)],
            "ltv": rng.uniform(0.2, 1.2, n).round(3),
            "income": rng.lognormal(11, 0.5, n).round(2),
            "noise": rng.normal(size=n),
            "job": rng.choice(["clerk", "manager", "trader"], n, p=[0.5, 0.3, 0.2]),
            "ead": rng.uniform(1e3, 1e5, n).round(2),
        }
    )
    risk = 3 * (frame.ltv - 0.7) - 0.8 * (np.log(frame.income) - 11) + 0.7 * (frame.job == "trader")
    frame["bad"] = (rng.random(n) < expit(risk - 1.8)).astype(int)
    frame["lgd"] = np.clip(0.4 + 0.2 * risk + rng.normal(0, 0.3, n), 0, 1)
    frame.loc[rng.random(n) < 0.1, "income"] = np.nan
    frame.loc[rng.random(n) < 0.05, "job"] = None
    return frame


@pytest.fixture
def pd_model(write):
    """Morrison's Figure 3."""
    return write(
        "pd.yaml",
        "format: 1\nkind: pd\nmethod: logit\nintercept: 1.8538\nterms:\n"
        "  - {column: VAR2, coefficient: -0.145, missing: 20}\n"
        "  - {column: VAR3, coefficient: 0.10819, missing: 42.492}\n"
        "  - {column: VAR4, coefficient: -1.557, missing: 2.66}\n",
    )
