"""What a stress model file holds: a pooled regression over sections and periods."""

from typing import Literal, Self

from pydantic import Field, model_validator

from baselcli.model.schema import ModelFile
from baselcli.specs import Spec, Text
from baselcli.tables import Frequency

Link = Literal["identity", "log", "logit", "fractional"]
Basis = Literal["flow", "stock"]


class Driver(Spec):
    """`column`, or its change or growth over `span` periods, `lag` periods earlier. `slopes` by section, where given,
    take the place of `coefficient`."""

    column: Text
    transform: Literal["change", "growth"] | None = None
    span: int = Field(1, ge=1)
    lag: int = Field(0, ge=0)
    coefficient: float
    slopes: dict[Text, float] | None = None
    mean: float
    low: float
    high: float

    @property
    def series(self) -> str:
        """The name without the lag."""
        if self.transform is None:
            return self.column
        return f"{self.column}_{self.transform}{self.span if self.span > 1 else ''}"

    @property
    def name(self) -> str:
        return f"{self.series}_lag{self.lag}" if self.lag else self.series

    @property
    def reach(self) -> int:
        """How many periods back it looks."""
        return self.lag + self.span if self.transform else self.lag

    def slope(self, section: str) -> float:
        return self.slopes[section] if self.slopes else self.coefficient


class StressModel(ModelFile):
    """`link(target) = intercept + sections[section] + Σ slope × driver`. Means and ranges are the estimation rows'."""

    kind: Literal["stress"]
    link: Link = "identity"
    unit: Literal["fraction", "percent"] = "fraction"
    basis: Basis = "flow"
    target: Text
    section: Text | None = None
    period: Text
    frequency: Frequency
    target_mean: float
    zero_rate: float | None = Field(None, gt=0)
    intercept: float
    drivers: tuple[Driver, ...]
    sections: dict[Text, float] = Field(min_length=1)

    @model_validator(mode="after")
    def _drivers_are_usable(self) -> Self:
        for driver in self.drivers:
            if driver.slopes and set(driver.slopes) != set(self.sections):
                raise ValueError(f"the `slopes` of {driver.name} must name the same sections as `sections`")
            if driver.column == self.target and (driver.transform or not driver.lag):
                raise ValueError("the target can be a driver only with a `lag`, and without a `transform`")
        return self

    @property
    def whole(self) -> float:
        """100% in the target's unit."""
        return 100.0 if self.unit == "percent" else 1.0

    @property
    def driver_columns(self) -> list[str]:
        """The columns that a scenario can move."""
        return list(dict.fromkeys(driver.column for driver in self.drivers if driver.column != self.target))
