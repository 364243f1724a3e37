"""Each kind of model is a type with its own keys."""

import pickle
from typing import get_args

import pytest

from baselcli import InputError
from baselcli.exporting.translation.methods import METHODS as EXPORTED_METHODS
from baselcli.model import EadModel, LgdMethod, LgdModel, Model, PdModel
from baselcli.replication.methods import METHODS as REPLICATED_METHODS

PREDICTOR = {"format": 1, "intercept": 0.5, "terms": [{"column": "ltv", "coefficient": 0.1}]}
CREDIT_LINE = {"factor": "ccf", "drawn": "drawn", "limit": "limit"}
PD = PREDICTOR | {"kind": "pd", "method": "logit"}
LGD = PREDICTOR | {"kind": "lgd", "method": "linear"}
EAD = LGD | CREDIT_LINE | {"kind": "ead"}


@pytest.mark.parametrize(("keys", "model_type"), [(PD, PdModel), (LGD, LgdModel), (EAD, EadModel)])
def test_a_model_has_the_type_of_its_kind_also_after_pickling(keys, model_type):
    model = Model.of(**keys)
    assert type(model) is model_type
    assert pickle.loads(pickle.dumps(model)) == model


def test_changing_the_kind_changes_the_type():
    assert Model.of(**LGD).changed(kind="ead", **CREDIT_LINE) == Model.of(**EAD)


def test_a_key_of_another_kind_reads_as_its_default():
    assert Model.of(**LGD).master_scale is None
    assert Model.of(**PD).drawn is None
    assert Model.of(**PD).predicts == "lgd"
    assert not hasattr(Model.of(**PD), "master_scales")


def test_a_key_of_another_kind_may_be_blank_or_at_its_default():
    assert Model.of(**PD, sigma=None, predicts="lgd") == Model.of(**PD)
    assert Model.of(**LGD).changed(master_scale=None) == Model.of(**LGD)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (PD | {"predicts": "recovery"}, "`predicts` has no meaning in a logit PD model"),
        (PD | {"calibration": {"scale": 2}}, "`calibration.scale` has no meaning"),
        (LGD | {"drawn": "balance"}, "`drawn` has no meaning in a linear LGD model"),
        (LGD | {"sigma": 1}, "`sigma` has no meaning in a linear LGD model"),
        (LGD | {"method": "logit"}, "does not go with `kind: lgd`"),
        (LGD | {"method": "two-stage"}, "needs `no_loss`"),
        (LGD | {"kind": "lgb", "sigma": 1}, "should be 'pd', 'lgd' or 'ead'"),
        (EAD | {"factor": "switch"}, "needs `near_limit`"),
        (EAD | {"switch_at": 0.9}, "`switch_at` has no meaning"),
        (EAD | {"limit": "drawn"}, "three different names"),
    ],
)
def test_keys_that_do_not_suit_the_kind_or_the_method_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Model.of(**keys)


def test_every_lgd_method_can_be_predicted_exported_and_replicated():
    names = {"rules", *get_args(LgdMethod)}
    assert set(LgdModel.methods) == set(EXPORTED_METHODS) == set(REPLICATED_METHODS) == names
