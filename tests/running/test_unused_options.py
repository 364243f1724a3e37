import pickle
from typing import Any

import pandas as pd
import pytest

from baselcli.running.unused_options import unused_option_warnings
from baselcli.specs import OptionReads, Spec, option, unused_option


class FitSpec(Spec):
    bin: bool = option(False, "")
    method: str = option("linear", "")
    max_bins: int = option(8, "", needs="bin")
    limits: float | None = option(None, "", needs="method=tobit method=best", not_with="bin")


class StepSpec(Spec):
    method: str = option("linear", "")


def warnings_after(job, notices=(), **options):
    spec = FitSpec.of(**options)
    with OptionReads([spec]) as reads:
        job(spec)
    return [warning.text for warning in unused_option_warnings([spec], reads.keys, notices)]


def test_an_option_that_the_job_never_reads_is_named():
    assert warnings_after(lambda spec: spec.bin, method="beta") == [
        "--method has no effect with these inputs and options."
    ]


def test_an_option_set_to_its_default_is_not_named():
    assert warnings_after(lambda spec: None, method="linear") == []


@pytest.mark.parametrize(
    "job",
    [
        lambda spec: spec.method,
        lambda spec: spec.model_copy(update={"bin": True}).method,
        lambda spec: spec.as_spec(StepSpec).method,
        lambda spec: spec.model_dump(),
        pickle.dumps,
    ],
)
def test_an_option_is_used_if_it_is_read_from_a_copy_or_sent_to_a_worker(job):
    assert warnings_after(job, method="beta") == []


@pytest.mark.parametrize("job", [Spec.stated, lambda spec: spec.as_spec(StepSpec), lambda spec: spec.model_copy()])
def test_recording_or_copying_an_option_is_no_use_of_it(job):
    assert len(warnings_after(job, method="beta")) == 1


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"max_bins": 3}, ["--max-bins has no effect without --bin."]),
        ({"max_bins": 3, "bin": True}, []),
        ({"limits": 0}, ["--limits has no effect without --method tobit or --method best."]),
        ({"limits": 0, "method": "best"}, []),
        ({"limits": 0, "method": "best", "bin": True}, ["--limits has no effect with --bin."]),
    ],
)
def test_a_declared_condition_gives_the_reason(options, expected):
    assert warnings_after(lambda spec: spec.model_dump(), **options) == expected


def test_an_option_that_the_job_has_named_itself_is_not_named_again():
    assert warnings_after(lambda spec: None, [unused_option("method", "on rules")], method="beta") == []


def test_an_option_may_hold_a_frame():
    class ScaleSpec(Spec):
        scale: Any = option(None, "")
        low_default: bool = option(False, "", needs="scale")

    spec = ScaleSpec.of(scale=pd.DataFrame({"pd": [0.1, 0.2]}), low_default=True)
    assert [warning.option for warning in unused_option_warnings([spec], {"low_default"}, [])] == ["scale"]
