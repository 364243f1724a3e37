"""What each kind of model supplies to the steps of `calibrate`."""

from abc import ABC, abstractmethod
from typing import ClassVar, Literal

from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import EAD_KEYS, LGD_KEYS, PD_KEYS, CalibrateSpec
from baselcli.errors import InputError, listed
from baselcli.model import Model
from baselcli.notices import Notice, note
from baselcli.sample import LossSpec, Sample, SampleRows
from baselcli.specs import flag_name, unused_option
from baselcli.tables import Table

OutcomeUse = Literal["none", "means", "errors"]
"""What a calibration takes from the outcomes: nothing, their means, or their sampling errors too."""
_OUTCOME_KEYS = ("target", "event", *LossSpec.model_fields)
_ERROR_KEYS = ("cluster", "sampling_weights")


class Calibrator(ABC):
    """One calibration of one model. `calibrate` calls the methods in the order in which they stand here."""

    name_with_article: ClassVar[str]
    """The kind of model as a sentence names it, such as "an LGD"."""
    option_keys: ClassVar[tuple[str, ...]]
    """The options that this kind takes, among those that not every kind takes."""

    @classmethod
    def check_options(cls, spec: CalibrateSpec) -> None:
        """Refuse an option that belongs to another kind of model."""
        keys_of_other_kinds = {*PD_KEYS, *LGD_KEYS, *EAD_KEYS} - set(cls.option_keys)
        if misplaced := sorted(spec.model_fields_set & keys_of_other_kinds):
            raise InputError(f"{flag_name(misplaced[0])} does not apply to {cls.name_with_article} model.")

    def __init__(self, model: Model, table: Table, sample: Sample, spec: CalibrateSpec) -> None:
        self.model = model
        self.table = table
        self.spec = spec
        self.rows = self.read_rows(sample)

    @abstractmethod
    def read_rows(self, sample: Sample) -> SampleRows:
        """Return the rows over which the means are taken, each with the model's uncalibrated prediction."""

    @abstractmethod
    def best_estimate(self) -> float:
        """Return the long-run level before any margin: a shift of a PD's log-odds, a mean LGD, or a CCF."""

    @abstractmethod
    def estimation_error(self, confidence: float) -> float:
        """Return part C of the margin: how far the level's upper confidence bound lies above it, as a share."""

    @abstractmethod
    def calibrated(self, best_estimate: float, margin: MarginOfConservatism | None) -> CalibrateResult:
        """Return the model at this level and with this margin, together with the evidence."""

    @abstractmethod
    def outcome_use(self, result: CalibrateResult) -> OutcomeUse:
        """Say what this result took from the outcomes, if the data has any."""

    def unused_sample_notices(self, result: CalibrateResult) -> list[Notice]:
        """Name the options that say how to read outcomes or their errors, where the result rests on neither."""
        has_outcomes = self.rows.sample.outcome is not None
        use = self.outcome_use(result) if has_outcomes else "none"
        outcome_keys = [key for key in _OUTCOME_KEYS if key in self.spec.model_fields_set]
        error_keys = [key for key in _ERROR_KEYS if key in self.spec.model_fields_set]
        if not has_outcomes:
            return [
                unused_option(key, "without outcomes. Name them with --target") for key in outcome_keys + error_keys
            ]
        notices = []
        if use != "errors":
            reason = "where no sampling error is measured, as it is with --moc-confidence"
            notices += [unused_option(key, reason) for key in error_keys]
        if use == "none" and outcome_keys:
            flags = listed(map(flag_name, outcome_keys))
            text = f"No figure of this calibration rests on the outcomes, so the model only records {flags}."
            notices.append(note("outcomes_not_used", text))
        return notices
