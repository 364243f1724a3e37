"""PMML 4.4: a Scorecard for a binned logit, and otherwise a RegressionModel.

The model element works out the points or the linear predictor. Steps before it are derived fields, and those after it
are output fields, of which only the results are final.
"""

import html
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from baselcli.errors import InputError, quoted
from baselcli.exporting.languages.language import CodeStep, Language, MissingWords
from baselcli.exporting.languages.pmml_expressions import MISSING, PmmlExpressions, element, names_in
from baselcli.version import __version__

PREDICTED = "_predicted"
"""The name of the field that holds what the model element gives."""
_TARGET = "_target"
_NAMESPACE = "http://www.dmg.org/PMML-4_4"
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
class ModelElement:
    """What is particular to a Scorecard or a RegressionModel element."""

    tag: str
    attributes: Mapping[str, str]
    content: Element
    inputs: list[str]
    """The names of the steps that the content reads."""


class Pmml(Language):
    """Collects the steps in Python's syntax, and converts them to XML at the end."""

    name = "PMML"
    missing_number = MISSING
    no_text = MISSING
    equals = "=="
    functions = _FUNCTIONS

    def __init__(self, missing_words: MissingWords, title: str) -> None:
        super().__init__(missing_words)
        self.title = title
        self.placeholders: dict[str, str] = {}
        """The column that each placeholder stands for. A column's own name may not be valid Python."""
        self.is_number: dict[str, bool] = {}
        """Whether each input column is read as a number."""
        self.model_element: ModelElement | None = None

    def text(self, value: str) -> str:
        _check_fits_in_xml(value)
        return repr(value)

    def is_missing(self, name: str) -> str:
        return f"isMissing({name})"

    def among(self, value: str, texts: Sequence[str]) -> str:
        return f"isIn({value}, {self.text_list(texts)})"

    def field_name(self, name: str) -> str:
        """Return the name that a step or a placeholder has in the document."""
        return self.placeholders.get(name, name)

    def _add_input(self, column: str, *, is_number: bool) -> str:
        """Declare a column as an input, and return its placeholder."""
        _check_fits_in_xml(column)
        if self.is_number.setdefault(column, is_number) != is_number:
            raise InputError(f"The model reads {quoted(column)} as a number and as a level, but a PMML field is one.")
        placeholder = f"_field{len(self.placeholders)}"
        self.placeholders[placeholder] = column
        return placeholder

    def number_input(self, column: str) -> tuple[str, str | None]:
        return self._add_input(column, is_number=True), None

    def level_input(self, column: str, levels: Sequence[str]) -> str:
        field = self._add_input(column, is_number=False)
        text = self.let(f"trimBlanks({field})", [(self.is_missing(field), MISSING)], f"{column}, trimmed", is_text=True)
        cases = [
            (self.is_missing(text), MISSING),
            (f"stringLength({text}) < 1", MISSING),
            (self.among(text, self.nonblank_missing_words(column)), MISSING),
        ]
        return self.let(self.lowered(text, levels), cases, column, is_text=True)

    def weighted_sum(self, intercept: float, terms: Sequence[tuple[str, float, str]]) -> str:
        """Make the first sum the model's regression table. Any other, such as a second stage, is a step."""
        if self.model_element:
            return super().weighted_sum(intercept, terms)
        table = element("RegressionTable", intercept=intercept)
        inputs = []
        for label, coefficient, value in terms:
            name = value if value.isidentifier() else self.let(value, label=label)
            inputs.append(name)
            table.append(element("NumericPredictor", name=self.field_name(name), coefficient=coefficient))
        self.model_element = ModelElement("RegressionModel", {}, table, inputs)
        return PREDICTED

    def render(self, outputs: Sequence[CodeStep], is_usable: str | None) -> bytes:
        if is_usable:
            outputs = [replace(step, cases=[(self.opposite(is_usable), MISSING), *step.cases]) for step in outputs]
        header = element("Header", element("Application", name="baselcli", version=__version__))
        model = self._model(outputs)
        document = element("PMML", header, self._data_dictionary(), model, xmlns=_NAMESPACE, version="4.4")
        ElementTree.indent(document)
        xml = ElementTree.tostring(document, "UTF-8", xml_declaration=True).decode()
        return _ESCAPED_TEXT.sub(_as_cdata, xml).encode() + b"\n"

    def _data_dictionary(self) -> Element:
        fields = [*map(self._data_field, self.is_number), _field("DataField", _TARGET)]
        return element("DataDictionary", *fields, numberOfFields=len(fields))

    def _data_field(self, column: str) -> Element:
        if not self.is_number[column]:
            return _field("DataField", column, is_text=True)
        words = [element("Value", value=word, property="missing") for word in self.nonblank_missing_words(column)]
        return _field("DataField", column, *words)

    def _model(self, outputs: Sequence[CodeStep]) -> Element:
        """Return the whole model element, with its inputs, its steps and its outputs."""
        core = self.model_element
        assert core
        steps = self._steps_needed_for(set(core.inputs).union(*map(names_in, outputs)))
        self._check_names_are_free([*steps, *outputs])
        inputs = [element("MiningField", name=column) for column in self.is_number]
        schema = element("MiningSchema", *inputs, element("MiningField", name=_TARGET, usageType="target"))
        derived_fields, output_fields = self._fields_of(steps, outputs)
        attributes = {"functionName": "regression", "modelName": self.title, **core.attributes}
        return element(core.tag, schema, output_fields, derived_fields, core.content, **attributes)

    def _steps_needed_for(self, names: set[str]) -> list[CodeStep]:
        """Return the steps with these names, and all the steps on which they depend."""
        needed = []
        for step in reversed(self.steps):
            if step.name in names:
                needed.append(step)
                names = names | names_in(step)
        return needed[::-1]

    def _check_names_are_free(self, steps: Sequence[CodeStep]) -> None:
        taken = self.is_number.keys() & {_TARGET, PREDICTED, *(step.name for step in steps)}
        if taken:
            raise InputError(f"The model reads a column {quoted(min(taken))}, and PMML needs that name. Rename it.")

    def _fields_of(self, steps: Sequence[CodeStep], outputs: Sequence[CodeStep]) -> tuple[Element, Element]:
        """Return the derived fields, and the output fields. A step that needs the model's prediction is an output."""
        expressions = PmmlExpressions(self.placeholders)
        derived_fields = element("LocalTransformations")
        prediction = _field("OutputField", PREDICTED, feature="predictedValue", isFinalResult="false")
        output_fields = element("Output", prediction)
        after_prediction = {PREDICTED}
        for step in steps:
            expression = expressions.of_step(step)
            if names_in(step) & after_prediction:
                after_prediction.add(step.name)
                output_fields.append(_output_field(step, expression, is_final=False))
            else:
                derived_fields.append(_field("DerivedField", step.name, expression, is_text=step.is_text))
        for step in outputs:
            output_fields.append(_output_field(step, expressions.of_step(step), is_final=True))
        return derived_fields, output_fields


def _check_fits_in_xml(text: str) -> None:
    if _NOT_IN_XML.search(text):
        raise InputError(f"{quoted(text)} has a control character, which XML cannot hold. Rename it.")


def _as_cdata(escaped: re.Match[str]) -> str:
    """Write a constant without entities. pypmml stops at the first, so a level such as `< 30` would count as unseen."""
    return "<![CDATA[" + html.unescape(escaped[0]).replace("]]>", "]]]]><![CDATA[>") + "]]>"


def _field(tag: str, name: str, *content: Element, is_text: bool = False, **attributes: str) -> Element:
    optype, data_type = ("categorical", "string") if is_text else ("continuous", "double")
    return element(tag, *content, name=name, optype=optype, dataType=data_type, **attributes)


def _output_field(step: CodeStep, expression: Element, *, is_final: bool) -> Element:
    is_final_result = str(is_final).lower()
    return _field(
        "OutputField",
        step.name,
        expression,
        is_text=step.is_text,
        feature="transformedValue",
        isFinalResult=is_final_result,
    )
