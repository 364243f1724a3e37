"""PMML 4.4: a Scorecard for a binned logit, and otherwise a RegressionModel.

The model element works out the points or the linear predictor. Steps before it are derived fields, and those after it
are output fields, of which only the results are final.
"""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import Language, MissingWords, Step
from baselcli.exporting.languages.pmml_expressions import MISSING, Expressions, element, names_in
from baselcli.exporting.translation import Translation
from baselcli.model import BandTerm, LevelTerm, Model, Predictor, bin_points, calibration_points, has_reasons, scale_of
from baselcli.version import __version__

_NAMESPACE = "http://www.dmg.org/PMML-4_4"
_TARGET, _PREDICTED = "_target", "_predicted"
_TRANSFORMED = "transformedValue"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_ESCAPED_TEXT = re.compile(r'(?<=<Constant dataType="string">)[^<&]*&[^<]*')
_FUNCTIONS = {
    "exp": "exp({})",
    "ln": "ln({})",
    "round": "round({})",
    "max": "max({})",
    "lower": "lowercase({})",
    "replace": "replace({}, {}, {})",
}


@dataclass(frozen=True)
class Core:
    """The model element, without the parts that all kinds have. `reads` are the steps that it needs."""

    tag: str
    attributes: dict[str, str]
    content: Element
    reads: list[str]


class Pmml(Language):
    name, undefined, missing_number, no_text, equals = "PMML", MISSING, MISSING, MISSING, "=="
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, title: str) -> None:
        super().__init__(missing_words)
        self.title = title
        self.fields: dict[str, str] = {}
        """The column that each placeholder stands for."""
        self.is_number: dict[str, bool] = {}
        self.core: Core | None = None

    def text(self, value: str) -> str:
        if _NOT_IN_XML.search(value):
            raise InputError(f"{quoted(value)} has a control character, which XML cannot hold. Rename it.")
        return repr(value)

    def is_missing(self, name: str) -> str:
        return f"isMissing({name})"

    def among(self, key: str, texts: Sequence[str]) -> str:
        return f"isIn({key}, {', '.join(map(self.text, texts))})"

    def _input(self, column: str, *, is_number: bool) -> str:
        self.text(column)
        if self.is_number.setdefault(column, is_number) != is_number:
            raise InputError(f"The model reads {quoted(column)} as a number and as a level, but a PMML field is one.")
        placeholder = f"_field{len(self.fields)}"
        self.fields[placeholder] = column
        return placeholder

    def number_input(self, column: str) -> tuple[str, str | None]:
        return self._input(column, is_number=True), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        field = self._input(column, is_number=False)
        text = self.let(f"trimBlanks({field})", [(self.is_missing(field), MISSING)], f"{column}, trimmed", is_text=True)
        words = [word for word in self.missing_words[column] if word]
        absent = [self.is_missing(text), f"stringLength({text}) < 1", self.among(text, words)]
        return self.let(self.lowered(text, levels), [(each, MISSING) for each in absent], column, is_text=True)

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        """The first sum is the model's regression table. A second stage is worked out in steps."""
        if self.core:
            return super().weighted_sum(intercept, terms)
        names = [value if value.isidentifier() else self.let(value, label=label) for label, _, value in terms]
        predictors = [
            element("NumericPredictor", name=self.fields.get(name, name), coefficient=coefficient)
            for name, (_, coefficient, _) in zip(names, terms, strict=True)
        ]
        self.core = Core("RegressionModel", {}, element("RegressionTable", *predictors, intercept=intercept), names)
        return _PREDICTED

    def _used_steps(self, roots: set[str]) -> list[Step]:
        used = []
        for step in reversed(self.steps):
            if step.name in roots:
                used.append(step)
                roots = roots | names_in(step)
        return used[::-1]

    def _data_field(self, column: str) -> Element:
        if not self.is_number[column]:
            return element("DataField", name=column, optype="categorical", dataType="string")
        words = (element("Value", value=word, property="missing") for word in self.missing_words[column] if word)
        return element("DataField", *words, name=column, optype="continuous", dataType="double")

    def render(self, outputs: Sequence[Step], valid: str | None) -> bytes:
        assert self.core
        if valid:
            outputs = [replace(step, cases=[(self.opposite(valid), MISSING), *step.cases]) for step in outputs]
        steps = self._used_steps(set(self.core.reads).union(*map(names_in, outputs)))
        if taken := self.is_number.keys() & {_TARGET, _PREDICTED, *(step.name for step in (*steps, *outputs))}:
            raise InputError(f"The model reads a column {quoted(min(taken))}, and PMML needs that name. Rename it.")

        expressions, later = Expressions(self.fields), {_PREDICTED}
        derived = element("LocalTransformations")
        results = element("Output", _field("OutputField", Step(_PREDICTED, (), ""), **_output("predictedValue", False)))
        for step in steps:
            if names_in(step) & later:
                later.add(step.name)
                results.append(_field("OutputField", step, expressions.of_step(step), **_output(_TRANSFORMED, False)))
            else:
                derived.append(_field("DerivedField", step, expressions.of_step(step)))
        for step in outputs:
            results.append(_field("OutputField", step, expressions.of_step(step), **_output(_TRANSFORMED, True)))

        inputs = [element("MiningField", name=column) for column in self.is_number]
        schema = element("MiningSchema", *inputs, element("MiningField", name=_TARGET, usageType="target"))
        model = element(self.core.tag, schema, results, derived, self.core.content, functionName="regression")
        model.attrib |= {"modelName": self.title, **self.core.attributes}
        fields = [*map(self._data_field, self.is_number), _field("DataField", Step(_TARGET, (), ""))]
        header = element("Header", element("Application", name="baselcli", version=__version__))
        dictionary = element("DataDictionary", *fields, numberOfFields=len(fields))
        document = element("PMML", header, dictionary, model, xmlns=_NAMESPACE, version="4.4")
        ElementTree.indent(document)
        written = ElementTree.tostring(document, "UTF-8", xml_declaration=True).decode()
        return _ESCAPED_TEXT.sub(_as_cdata, written).encode() + b"\n"


def _as_cdata(escaped: re.Match[str]) -> str:
    """pypmml reads a constant only up to its first entity, so a level such as `< 30` would count as unseen."""
    return "<![CDATA[" + html.unescape(escaped[0]).replace("]]>", "]]]]><![CDATA[>") + "]]>"


def _output(feature: str, is_final: bool) -> dict[str, str]:
    return {"feature": feature, "isFinalResult": str(is_final).lower()}


def _field(tag: str, step: Step, *content: Element, **attributes: str) -> Element:
    optype, kind = ("categorical", "string") if step.is_text else ("continuous", "double")
    return element(tag, *content, name=step.name, optype=optype, dataType=kind, **attributes)


class PmmlTranslation(Translation):
    """A binned logit's sum is a Scorecard of the same points as the printed card."""

    code: Pmml

    def total(self, predictor: Predictor) -> str:
        model = self.model
        if model.method != "logit" or not has_reasons(model):
            return super().total(predictor)
        reads, characteristics = [], element("Characteristics")
        for term in predictor.terms:
            assert isinstance(term, BandTerm | LevelTerm)
            self.term(term)  # For the conditions on a row that it notes.
            reads.append(self.numbers[term.column] if isinstance(term, BandTerm) else self.keys[term.column])
            characteristics.append(_characteristic(model, self.code, term, self.code.fields.get(reads[-1], reads[-1])))
        reasons = {"useReasonCodes": "true", "reasonCodeAlgorithm": "pointsBelow", "baselineMethod": "max"}
        self.code.core = Core("Scorecard", reasons, characteristics, reads)
        scale = scale_of(model)
        at_even_odds = self.n(scale.offset + calibration_points(model))
        return self.code.let(f"({at_even_odds} - {_PREDICTED}) / {self.n(scale.factor)}", label="Sum")


def _characteristic(model: Model, code: Pmml, term: BandTerm | LevelTerm, field: str) -> Element:
    """A row that the term has no value for gets no prediction, so any points can stand in."""
    best = max(bin_points(model, term, value) for _, value in term.outcomes if value is not None)
    attributes = [
        element("Attribute", predicate, partialScore=best if value is None else bin_points(model, term, value))
        for predicate, value in _bins(code, term, field)
    ]
    return element("Characteristic", *attributes, name=term.column, reasonCode=term.column, baselineScore=best)


def _bins(code: Pmml, term: BandTerm | LevelTerm, field: str) -> Iterator[tuple[Element, float | None]]:
    """The first whose predicate holds is a row's."""

    def test(operator: str, value: object = None) -> Element:
        return element("SimplePredicate", field=field, operator=operator, value=value)

    yield test("isMissing"), term.missing
    if isinstance(term, BandTerm):
        yield from ((test("equal", special), value) for special, value in term.special.items())
        yield from ((test("lessThan", band.below), band.value) for band in term.bands[:-1])
        yield element("True"), term.bands[-1].value
        return
    table = code.level_table(dict(zip(term.keys, term.levels.values(), strict=True)), term.column)
    for value in dict.fromkeys(table.values()):
        tests = [test("equal", level) for level, own in table.items() if own == value]
        yield element("CompoundPredicate", *tests, booleanOperator="or") if len(tests) > 1 else tests[0], value
    yield element("True"), term.unseen
