"""The adjustments that `calibrate` stores in a model."""

from typing import Self

from pydantic import Field, model_validator

from baselcli.specs import Rate, Share, StoredRecord, Text


class Calibration(StoredRecord):
    """The adjustments that are applied to a model's prediction. Each kind of model takes only its own keys.

    PD: add `shift` to the log-odds, add the relative `margin` of conservatism, and then apply the `floor`.

    LGD: multiply by `scale`, up to `cap`. For the downturn LGD, hold the columns of `downturn_values` at those values,
    multiply by `downturn_scale`, and add `downturn_add_on`, up to `cap`.

    EAD: multiply what is predicted beyond the drawn amount by `scale`, or in a downturn by `downturn_scale`.
    """

    shift: float = 0.0
    margin: Rate = Field(default=0.0, ge=0)
    floor: Share = 0.0
    scale: float = Field(default=1.0, gt=0)
    """The factor of an LGD or a drawdown. It includes any margin of conservatism."""
    best_estimate_scale: float | None = Field(default=None, gt=0)
    """The factor without the margin. By default it is `scale / (1 + margin)`, which is exact unless `cap` binds."""
    cap: float = Field(default=1.0, ge=1)
    """The greatest LGD. The costs of a workout can take a loss above the exposure, and then the cap is above 1."""
    downturn_scale: float | None = Field(default=None, gt=0)
    downturn_add_on: Share = 0.0
    downturn_values: dict[Text, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_downturn_has_a_scale(self) -> Self:
        if (self.downturn_add_on or self.downturn_values) and self.downturn_scale is None:
            raise ValueError("a downturn add-on or value needs `downturn_scale`, which may equal `scale`")
        return self
