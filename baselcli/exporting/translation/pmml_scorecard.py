"""A binned logit as PMML's own Scorecard element, with the same points as the printed card."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from baselcli.exporting.languages.pmml import PREDICTED, ModelElement, Pmml
from baselcli.exporting.languages.pmml_expressions import element
from baselcli.exporting.translation.terms import TermTranslator
from baselcli.model import (
    BandTerm,
    BinnedTerm,
    LevelTerm,
    PdModel,
    Predictor,
    bin_points,
    calibration_points,
    points_scale,
)

Bin = tuple[Element, float | None]
"""The predicate that selects a bin, and the bin's value."""
_REASON_CODES = {"useReasonCodes": "true", "reasonCodeAlgorithm": "pointsBelow", "baselineMethod": "max"}


class PmmlScorecardTranslator(TermTranslator):
    """Makes the Scorecard element sum the points, and works the linear predictor back from them."""

    model: PdModel
    code: Pmml

    def linear_predictor(self, predictor: Predictor) -> str:
        code = self.code
        inputs = []
        characteristics = element("Characteristics")
        for term in predictor.terms:
            assert isinstance(term, BinnedTerm)
            self.term(term)  # This notes the conditions that the term puts on a row.
            name = self.numbers[term.column] if isinstance(term, BandTerm) else self.levels[term.column]
            inputs.append(name)
            characteristics.append(self._characteristic(term, code.field_name(name)))
        code.model_element = ModelElement("Scorecard", _REASON_CODES, characteristics, inputs)
        scale = points_scale(self.model)
        at_even_odds = code.number(scale.offset + calibration_points(self.model))
        return code.let(f"({at_even_odds} - {PREDICTED}) / {code.number(scale.factor)}", label="Sum")

    def _characteristic(self, term: BinnedTerm, field: str) -> Element:
        """Return a term's bins with their points. A row gets the first bin whose predicate holds."""
        best = max(bin_points(self.model, term, value) for _, value in term.outcomes if value is not None)
        bins = _band_bins(term, field) if isinstance(term, BandTerm) else _level_bins(self.code, term, field)
        attributes = []
        for predicate, value in [(_predicate(field, "isMissing"), term.missing), *bins]:
            # A row for which the term has no value gets no prediction, so any points can stand in.
            points = best if value is None else bin_points(self.model, term, value)
            attributes.append(element("Attribute", predicate, partialScore=points))
        return element("Characteristic", *attributes, name=term.column, reasonCode=term.column, baselineScore=best)


def _predicate(field: str, operator: str, value: object = None) -> Element:
    return element("SimplePredicate", field=field, operator=operator, value=value)


def _band_bins(term: BandTerm, field: str) -> Iterator[Bin]:
    for special_code, value in term.special.items():
        yield _predicate(field, "equal", special_code), value
    for band in term.bands[:-1]:
        yield _predicate(field, "lessThan", band.below), band.value
    yield element("True"), term.bands[-1].value


def _level_bins(code: Pmml, term: LevelTerm, field: str) -> Iterator[Bin]:
    """Yield one bin for all the levels that share a value, and last the bin of unseen levels."""
    value_of_text = code.level_table(dict(zip(term.keys, term.levels.values(), strict=True)), term.column)
    for value in dict.fromkeys(value_of_text.values()):
        tests = [_predicate(field, "equal", text) for text in value_of_text if value_of_text[text] == value]
        predicate = element("CompoundPredicate", *tests, booleanOperator="or") if len(tests) > 1 else tests[0]
        yield predicate, value
    yield element("True"), term.unseen
