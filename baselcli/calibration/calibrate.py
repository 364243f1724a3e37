"""`calibrate`: move a model to a long-run mean, and give it grades or a downturn LGD or EAD."""

from dataclasses import replace

from baselcli.calibration.ead.calibrator import calibrate_ead
from baselcli.calibration.lgd.calibrator import calibrate_lgd
from baselcli.calibration.pd.calibrator import calibrate_pd
from baselcli.calibration.pd.grades import with_built_grades_renewed
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import EAD_KEYS, LGD_KEYS, PD_KEYS, CalibrateSpec, MarginSpec
from baselcli.errors import InputError
from baselcli.model import Model, ModelSource, open_model, recorded
from baselcli.sample import Sample, provenance
from baselcli.specs import flag_name
from baselcli.tables import Table


def calibrate(source: ModelSource, table: Table, spec: CalibrateSpec) -> CalibrateResult:
    model = open_model(source, table.runtime, Model)
    _check_flags(model.kind, spec)
    sample = Sample.of(table, spec, [model], needs_outcome=False)
    if model.kind == "pd":
        spec = with_built_grades_renewed(model, table, spec)
        result = calibrate_pd(model, table, sample, spec)
    elif model.kind == "ead":
        result = calibrate_ead(model, table, sample, spec)
    else:
        result = calibrate_lgd(model, table, sample, spec)

    scale = spec.master_scale if isinstance(spec.master_scale, str) else None
    record = provenance(table, spec.model_copy(update={"master_scale": scale}), result)
    if earlier := recorded(model, "calibration"):
        record["earlier"] = earlier
    return replace(result, model=result.model.changed(provenance=model.provenance | {"calibration": record}))


def _check_flags(kind: str, spec: CalibrateSpec) -> None:
    given = spec.model_fields_set
    own, name = {"pd": (PD_KEYS, "a PD"), "lgd": (LGD_KEYS, "an LGD"), "ead": (EAD_KEYS, "an EAD")}[kind]
    if foreign := sorted(given & {*PD_KEYS, *LGD_KEYS, *EAD_KEYS} - set(own)):
        raise InputError(f"{flag_name(foreign[0])} does not apply to {name} model.")
    if kind == "pd" and not given & {*PD_KEYS, "long_run", *MarginSpec.model_fields}:
        raise InputError(
            "Say what to calibrate: --long-run, --mean-pd, --non-default-share, --grades, --master-scale, "
            "--moc-confidence, --margin or --pd-floor."
        )
