"""What the files of all kinds of model have in common."""

from typing import Any, Literal

from pydantic import Field

from baselcli.model.terms import AnyTerm, Predictor, ranges_of_terms, with_ranges
from baselcli.specs import StoredRecord

FORMAT = 1
"""The version of the format of model files."""
Unit = Literal["fraction", "percent"]


class ModelFile(StoredRecord):
    """The base of every kind of model."""

    format: Literal[1]
    provenance: dict[str, Any] = Field(default_factory=dict)
    """The record of how the model was made. Of the predictions, only the best estimate of an LGD or an EAD uses it."""

    def model_post_init(self, context: Any) -> None:
        """Give every term the development range of its column, so that no prediction can skip the range check."""
        keys = vars(self)  # A model is frozen, so its terms can be exchanged only here, while it is being made.
        if "ranges" not in keys or "terms" not in keys:
            return
        predictors = {key: value for key, value in keys.items() if isinstance(value, Predictor)}
        main_terms: tuple[AnyTerm, ...] = keys["terms"] or ()
        all_terms = [*main_terms, *(term for predictor in predictors.values() for term in predictor.terms)]
        ranges = ranges_of_terms(all_terms, keys["ranges"] or {})
        if main_terms:
            keys["terms"] = with_ranges(main_terms, ranges)
        for key, predictor in predictors.items():
            keys[key] = predictor.model_copy(update={"terms": with_ranges(predictor.terms, ranges)})


def hundred_percent(unit: Unit | None) -> float:
    """Return the number that stands for 100% in a unit."""
    return 100.0 if unit == "percent" else 1.0
