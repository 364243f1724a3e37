"""The stress model: a regression of a loss rate on macroeconomic drivers, pooled over sections and periods."""

from typing import Literal, Self

from pydantic import Field, model_validator

from baselcli.model.model_file import ModelFile, Unit, hundred_percent
from baselcli.specs import StoredRecord, Text
from baselcli.tables import Frequency

StressLink = Literal["identity", "log", "logit", "fractional"]
RateBasis = Literal["flow", "stock"]


class StressDriver(StoredRecord):
    """A driver of the regression: `column`, or its change or growth over `span` periods, `lag` periods earlier."""

    column: Text
    transform: Literal["change", "growth"] | None = None
    span: int = Field(1, ge=1)
    lag: int = Field(0, ge=0)
    coefficient: float
    slopes: dict[Text, float] | None = None
    """The slope of each section. Where they are given, they take the place of `coefficient`."""
    mean: float
    """The driver's mean over the rows of the estimation. `low` and `high` are its range over them."""
    low: float
    high: float

    @property
    def series(self) -> str:
        """The driver's name without its lag, such as `gdp_growth4`."""
        if self.transform is None:
            return self.column
        span = self.span if self.span > 1 else ""
        return f"{self.column}_{self.transform}{span}"

    @property
    def name(self) -> str:
        return f"{self.series}_lag{self.lag}" if self.lag else self.series

    @property
    def reach(self) -> int:
        """The number of earlier periods that the driver needs."""
        return self.lag + self.span if self.transform else self.lag

    def slope(self, section: str) -> float:
        return self.slopes[section] if self.slopes else self.coefficient


class StressModel(ModelFile):
    """The regression `link(target) = intercept + sections[section] + Σ slope × driver`."""

    kind: Literal["stress"]
    link: StressLink = "identity"
    unit: Unit = "fraction"
    basis: RateBasis = "flow"
    target: Text
    section: Text | None = None
    period: Text
    frequency: Frequency
    target_mean: float
    """The mean of the target over the rows of the estimation."""
    zero_rate: float | None = Field(None, gt=0)
    """The rate that stands in for a rate of 0, where the link has no value."""
    intercept: float
    drivers: tuple[StressDriver, ...]
    sections: dict[Text, float] = Field(min_length=1)
    """The fixed effect of each section."""

    @model_validator(mode="after")
    def _check_drivers(self) -> Self:
        for driver in self.drivers:
            if driver.slopes and set(driver.slopes) != set(self.sections):
                raise ValueError(f"the `slopes` of {driver.name} must name the same sections as `sections`")
            if driver.column == self.target and (driver.transform or not driver.lag):
                raise ValueError("the target can be a driver only with a `lag`, and without a `transform`")
        return self

    @property
    def whole(self) -> float:
        """The number that stands for 100% in the target's unit."""
        return hundred_percent(self.unit)

    @property
    def driver_columns(self) -> list[str]:
        """The columns that a scenario can move."""
        return list(dict.fromkeys(driver.column for driver in self.drivers if driver.column != self.target))
