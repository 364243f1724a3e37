"""Nothing that a release offered may disappear. Never edit a release's record."""

from pathlib import Path

import yaml

from baselcli.running.catalogue import ROOT
from tests.release import golden
from tests.release.surface import SCRIPT, run_script, surface


def lost(released, today):
    """What was required may have become optional."""
    return [
        f"{subject}, {kind}: {name}"
        for subject, kinds in released.items()
        for kind, names in kinds.items()
        for name in names
        if not {name, f"{name}?"} & set(today.get(subject, {}).get(kind, ()))
    ]


def newly_required(released, today):
    return [
        f"{subject}, {kind}: {name}"
        for subject, kinds in released.items()
        for kind in kinds.keys() & {"arguments", "keys", "python"}
        for name in today[subject][kind]
        if not name.endswith("?") and "=" not in name and "." not in name and name not in kinds[kind]
    ]


def test_a_released_script_finds_the_same_names_and_the_same_figures():
    """One test makes both checks, so that the script runs once."""
    with run_script() as steps:
        today, figures = surface(steps), golden.of_script(steps)
    assert list(golden.differences(golden.recorded("script"), figures)) == []
    records = list(Path(__file__).parent.glob("*.yaml"))
    assert records
    for record in records:
        released = yaml.safe_load(record.read_text())
        assert lost(released, today) == []
        assert newly_required(released, today) == []


def test_a_name_that_goes_or_becomes_required_is_noticed():
    released = {"score": {"keys": ["model", "keep?"]}}
    assert not lost(released, {"score": {"keys": ["model?", "keep?", "new?"]}})
    assert lost(released, {"score": {"keys": ["model", "keep"]}}) == ["score, keys: keep?"]
    assert len(lost(released, {})) == 2
    assert newly_required(released, {"score": {"keys": ["model", "keep?", "new"]}}) == ["score, keys: new"]


def test_the_script_runs_every_command():
    script = SCRIPT.read_text()
    assert [entry.name for entry in ROOT.commands() if f": {entry.name} " not in script] == []


def test_a_figure_that_moves_or_goes_is_noticed_and_a_new_one_is_not():
    released = {"auc": 0.75, "grades": [{"n": 10}]}
    assert not list(golden.differences(released, {"auc": 0.7500001, "grades": [{"n": 10, "new": 1}]}))
    assert list(golden.differences(released, {"auc": 0.7501, "grades": [{}]})) == [
        "/auc: was 0.75, is 0.7501",
        "/grades/0/n: was 10, is '(gone)'",
    ]
