"""`calibrate`: move a model to a long-run mean, and give it grades or a downturn LGD or EAD."""

from dataclasses import replace

from baselcli.calibration.calibrator import Calibrator
from baselcli.calibration.ead.calibrator import EadCalibrator
from baselcli.calibration.lgd.calibrator import LgdCalibrator
from baselcli.calibration.margin import margin_of_conservatism, unit_warnings
from baselcli.calibration.pd.calibrator import PdCalibrator
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import CalibrateSpec
from baselcli.model import Model, ModelSource, open_model, recorded_section
from baselcli.sample import Sample, provenance_record
from baselcli.tables import Table

CALIBRATORS: dict[str, type[Calibrator]] = {"pd": PdCalibrator, "lgd": LgdCalibrator, "ead": EadCalibrator}


def calibrate(source: ModelSource, table: Table, spec: CalibrateSpec) -> CalibrateResult:
    """Calibrate a model on a table: find the best estimate, add the margin, and record both in the model."""
    model = open_model(source, table.runtime, Model)
    calibrator_type = CALIBRATORS[model.kind]
    calibrator_type.check_options(spec)
    table.runtime.notices.extend(unit_warnings(spec))
    sample = Sample.of(table, spec, [model], needs_outcome=False)

    calibrator = calibrator_type(model, table, sample, spec)
    best_estimate = calibrator.best_estimate()
    margin = margin_of_conservatism(spec, calibrator.estimation_error)
    result = calibrator.calibrated(best_estimate, margin)
    table.runtime.notices.extend(calibrator.unused_sample_notices(result))
    return _with_record_in_model(result, table, calibrator.spec)


def _with_record_in_model(result: CalibrateResult, table: Table, spec: CalibrateSpec) -> CalibrateResult:
    """Add the options, the data's fingerprint and the figures to the model's provenance.

    The record of an earlier calibration is kept inside the new one.
    """
    model = result.model
    scale_file = spec.master_scale if isinstance(spec.master_scale, str) else None  # A frame cannot be recorded.
    record = provenance_record(table, spec.model_copy(update={"master_scale": scale_file}), result)
    if earlier := recorded_section(model, "calibration"):
        record["earlier"] = earlier
    return replace(result, model=model.changed(provenance=model.provenance | {"calibration": record}))
