"""What each kind of model supplies to the steps of `calibrate`."""

from abc import ABC, abstractmethod
from typing import ClassVar

from baselcli.calibration.margin import MarginOfConservatism
from baselcli.calibration.result import CalibrateResult
from baselcli.calibration.spec import EAD_KEYS, LGD_KEYS, PD_KEYS, CalibrateSpec
from baselcli.errors import InputError
from baselcli.model import Model
from baselcli.sample import Sample, SampleRows
from baselcli.specs import flag_name
from baselcli.tables import Table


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
