"""Every command that sets a model against outcomes, by every setting that says what a sample's rows mean."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import baselcli
from baselcli.running.catalogue import ROOT
from baselcli.running.command import Command
from baselcli.running.options import options_of
from baselcli.sample import SampleSpec
from tests.notices import text_of, warning_codes


def calibrated(model, data, **flags):
    return baselcli.calibrate(model, data, moc_confidence=0.9, **flags).mean_final


def statistics(result):
    return sum(test.statistic or 0 for test in result.tests.values())


def validated(model, data, **flags):
    validate = getattr(baselcli, f"validate_{model.kind}")
    return statistics(validate(data, model=model, **flags))


def compared(model, data, **flags):
    rival = baselcli.validate_compare(data, model=model, score="rival", **flags).models[1]
    return rival.statistic + (rival.log_loss_statistic or 0)


def walked(model, data, **flags):
    found = baselcli.validate_walk_forward(data, date="month", model=model, **flags)
    return found.std_errors["x"][-1] + found.steps[-1].actual


def reported(model, data, **flags):
    return statistics(baselcli.report(model, data, output="r.html", **flags).validation)


# What each command makes of a model and a table, as a figure that every setting moves.
COMMANDS = {
    "calibrate": calibrated,
    "validate pd": validated,
    "validate lgd": validated,
    "validate ead": validated,
    "validate compare": compared,
    "validate walk-forward": walked,
    "report": reported,
}
WITHOUT_OUTCOMES = {"score", "validate stability", "validate diff", "stress loans"}
ELSEWHERE = {"validate replicate", "stress shock", "stress forecast", "stress reverse"}
"""The first follows the record alone, and the others take stress models."""
OVER_LIFETIMES = ("ecl", "lifetime ", "validate lifetime")
"""Their samples are loan-months, with events of three kinds."""

# Each setting: the kind of model, the options of its fit, and those that the setting adds.
SETTINGS = {
    "event": ("pd", {"target": "paid"}, {"event": "0"}),
    "weight": ("pd", {"target": "bad"}, {"weight": "w"}),
    "kind of weight": ("pd", {"target": "bad", "weight": "w"}, {"sampling_weights": True}),
    "cluster": ("pd", {"target": "bad"}, {"cluster": "branch"}),
    "missing-value codes": ("pd", {"target": "coded"}, {"na": "coded=9"}),
    "unit": ("lgd", {"target": "percent"}, {"unit": "percent"}),
    "recovery": ("lgd", {"target": "kept"}, {"predicts": "recovery"}),
    "resolved": ("lgd", {"target": "lgd"}, {"resolved": "closed"}),
    "open workouts": ("lgd", {"target": "lgd"}, {"include_open": True}),
    "projected workouts": ("lgd", {"target": "lgd"}, {"projected": True}),
    "weight of an LGD": ("lgd", {"target": "lgd"}, {"weight": "w"}),
    "kind of weight of an LGD": ("lgd", {"target": "lgd", "weight": "w"}, {"sampling_weights": True}),
    "cluster of an LGD": ("lgd", {"target": "lgd"}, {"cluster": "branch"}),
    "column of an EAD": ("ead", {}, {"target": "owed"}),
    "weight of an EAD": ("ead", {}, {"weight": "w"}),
    "kind of weight of an EAD": ("ead", {"weight": "w"}, {"sampling_weights": True}),
    "cluster of an EAD": ("ead", {}, {"cluster": "branch"}),
}


def book(seed, n=1500):
    rng = np.random.default_rng(seed)
    x, branch = rng.normal(size=n), rng.integers(0, 50, n)
    shared = rng.normal(size=50)[branch]
    bad, lgd = (rng.random(n) < expit(x + shared - 1.5)).astype(int), expit(x + shared + rng.normal(size=n))
    return pd.DataFrame(
        {
            "month": [f"{2015 + row % 4}-12" for row in range(n)],
            "x": x,
            "branch": branch,
            "w": rng.integers(1, 6, n),
            "rival": expit(0.5 * x + shared - 1),
            "bad": bad,
            "paid": 1 - bad,
            "coded": np.where(rng.random(n) < 0.1, 9, bad),
            "lgd": lgd,
            "percent": 100 * lgd,
            "kept": 1 - lgd,
            "projected_lgd": 0.8 * lgd,
            "resolved": rng.random(n) < 0.8,
            "closed": rng.random(n) < 0.5,
            "drawn": 40.0,
            "limit": 100.0,
            "ead": 40 + 60 * lgd,
            "owed": 40 + 50 * lgd,
        }
    )


def outcome(command, *arguments, **flags):
    try:
        return command(*arguments, **flags)
    except baselcli.InputError as error:
        return str(error)


def takes(name, kind):
    if name in ("validate pd", "validate lgd", "validate ead"):
        return name == f"validate {kind}"
    return kind != "ead" or name in ("calibrate", "report")


@pytest.mark.parametrize(
    ("name", "setting"),
    [(name, setting) for name in COMMANDS for setting in SETTINGS if takes(name, SETTINGS[setting][0])],
)
def test_a_setting_of_the_fit_is_inherited_as_if_it_were_given_again(name, setting, tmp_path, monkeypatch):
    kind, options, added = SETTINGS[setting]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("baselcli.commands.report.render_report", lambda result: b"")
    fit = getattr(baselcli, f"fit_{kind}")
    model, data = fit(book(1), features="x", select="none", **options, **added).model, book(2)
    method = {key: value for key, value in model.provenance["spec"].items() if key not in options | added}
    forgetful = model.changed(provenance=model.provenance | {"spec": method, "reading": {}})

    inherited = COMMANDS[name](model, data)
    assert inherited == approx(COMMANDS[name](forgetful, data, **options, **added), rel=1e-9)
    assert outcome(COMMANDS[name], forgetful, data, **options) != approx(inherited, rel=1e-6)


def test_no_command_takes_a_model_and_a_table_without_a_place_in_that_test():
    for entry in ROOT.commands():
        command = Command(entry)
        options = [option for option in options_of(command.own_schemas) if option.key != "output"]
        takes_model = any(option.metavar == "MODEL" for option in options) or any(
            "model file" in argument.help for argument in command.arguments
        )
        if (
            takes_model
            and command.reads_tables
            and entry.name not in ELSEWHERE
            and not entry.name.startswith(OVER_LIFETIMES)
        ):
            has_outcomes = any(issubclass(schema, SampleSpec) for schema in command.own_schemas)
            assert entry.name in (COMMANDS if has_outcomes else WITHOUT_OUTCOMES), entry.name
            assert has_outcomes or "target" not in {option.key for option in options}, entry.name


@pytest.mark.parametrize(
    "command",
    [
        lambda model, data, **flags: baselcli.score(data, model=model, **flags).mean_pd,
        lambda model, data, **flags: baselcli.validate_stability(book(1), data, model=model, **flags).max_psi,
        lambda model, data, **flags: (
            baselcli.validate_diff(model, model.changed(intercept=0), data, **flags).impact.mean_old
        ),
    ],
)
def test_a_features_missing_value_codes_apply_without_outcomes_too(command):
    data = book(2).assign(x=lambda frame: frame.x.mask(frame.index < 300, 9999))
    model = baselcli.fit_pd(data, target="bad", features="x", na=9999).model
    forgetful = model.changed(provenance={})
    assert command(model, data) == command(forgetful, data, na=9999) != command(forgetful, data)


def test_flags_win_and_what_is_inherited_is_said():
    model, data = baselcli.fit_pd(book(1), target="bad", features="x", weight="w", cluster="branch").model, book(2)
    found = baselcli.validate_pd(data, model=model)
    assert found.n == data.w.sum()
    assert "--target bad --weight w --cluster branch" in text_of(found, "settings_from_model")
    plain = baselcli.validate_pd(data, model=model, weight="none", cluster="none")
    assert (plain.n, plain.design_effect) == (len(data), None)
    without_weights = baselcli.validate_pd(data.drop(columns="w"), model=model)
    assert "`fit-pd --weight w`, but the frame lacks" in text_of(without_weights, "fitted_column_absent")


def test_models_of_different_events_are_not_compared_and_a_contrary_event_is_warned_of():
    data = book(1)
    models = [baselcli.fit_pd(data, target="bad", features="x", event=event).model for event in ("1", "0")]
    with pytest.raises(baselcli.InputError, match="different events"):
        baselcli.validate_compare(data, model=models)
    assert "event_differs_from_fit" in warning_codes(baselcli.validate_pd(data, model=models[1], event="1"))


def dated(frame, window):
    waits = np.random.default_rng(0).integers(1, window + 1, len(frame))
    dates = [str(pd.Period(month, "M") + wait) for month, wait in zip(frame.month, waits, strict=True)]
    return frame.assign(opened="2001-01", default_date=np.where(frame.bad == 1, dates, None))


def test_a_sample_with_another_window_than_the_models_is_warned_of():
    model = baselcli.fit_pd(dated(book(1), 12), target="bad", features="x").model
    assert model.provenance["data"]["window"] == 12
    assert not baselcli.validate_pd(dated(book(2), 12), model=model).warnings
    longer = dated(book(2), 36)
    for result in (baselcli.validate_pd(longer, model=model), baselcli.calibrate(model, longer, mean_pd=0.1)):
        assert "within 36" in text_of(result, "window_differs_from_fit")


def test_an_option_for_an_lgd_target_is_unused_where_pd_models_are_compared():
    model = baselcli.fit_pd(book(1), target="bad", features="x").model
    compared = baselcli.validate_compare(book(2), model=[model, model.changed(intercept=0)], predicts="recovery")
    assert "--predicts" in text_of(compared, "unused_option")


@pytest.mark.parametrize(("columns", "is_unused"), [({}, True), ({"resolved": 0}, False)])
def test_keeping_open_workouts_is_unused_where_none_is_marked(loans, columns, is_unused):
    model = baselcli.fit_lgd(loans, target="lgd", features="ltv").model
    validated = baselcli.validate_lgd(loans.assign(**columns), model=model, include_open=True)
    assert ("unused_option" in warning_codes(validated)) == is_unused
