"""The columns that an export adds for each kind of model, with the calibration applied."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from baselcli.exporting.languages.language import CodeStep, Language
from baselcli.exporting.translation.functions import expit
from baselcli.exporting.translation.methods import as_fraction, uncalibrated_mean
from baselcli.exporting.translation.terms import TermTranslator
from baselcli.model import (
    DOWNTURN_LGD,
    MAX_DEFAULT_LOG_ODDS,
    MAX_PD_WITH_MARGIN,
    BestEstimate,
    Calibration,
    EadModel,
    LgdModel,
    PdModel,
    band_edges,
    calibration_points,
    points_scale,
    with_reason_ranks,
)


def translate(terms: TermTranslator, with_points: bool, reasons: int) -> bytes:
    """Return the whole exported file. Only a logit PD model can have points and reasons."""
    outputs_of_kind: dict[str, Callable[[Any, TermTranslator], list[CodeStep]]] = {
        "pd": partial(_pd_outputs, with_points=with_points, reasons=reasons),
        "lgd": _lgd_outputs,
        "ead": _ead_outputs,
    }
    outputs = outputs_of_kind[terms.model.kind](terms.model, terms)
    return terms.code.render(outputs, terms.is_usable())


# PD


def _pd_outputs(model: PdModel, terms: TermTranslator, *, with_points: bool, reasons: int) -> list[CodeStep]:
    code = terms.code
    total = terms.linear_predictor(model.predictor)
    best_pd = _best_estimate_pd(model, terms, total)
    pd = _conservative_pd(code, best_pd, model.calibration or Calibration())
    outputs = [CodeStep(model.output, (), pd), *_grade_outputs(model, code, pd)]
    if with_points:
        outputs.append(CodeStep("points", (), _points(model, code, total)))
    if reasons:
        outputs += _reason_outputs(model, terms, reasons)
    best = BestEstimate.of(model)
    if best.has_margin:
        outputs.append(CodeStep(best.output, (), best_pd))
    return outputs


def _shifted_log_odds(model: PdModel, code: Language, total: str) -> str:
    if model.calibration and model.calibration.shift:
        return f"({total} + {code.number(model.calibration.shift)})"
    return total


def _best_estimate_pd(model: PdModel, terms: TermTranslator, total: str) -> str:
    code = terms.code
    if model.method == "logit":
        return code.let(expit(code, _shifted_log_odds(model, code, total), MAX_DEFAULT_LOG_ODDS), label="PD")
    pd = code.let(uncalibrated_mean(model, terms, total), label="PD before calibration")
    if model.calibration and model.calibration.shift:
        # A rule may give a PD of 0 or 1, which has no log-odds, so the odds are multiplied.
        scaled = f"{pd} * {code.number(math.exp(model.calibration.shift))}"
        pd = f"{scaled} / (1 - {pd} + {scaled})"
    return code.let(pd, label="PD")


def _conservative_pd(code: Language, pd: str, calibration: Calibration) -> str:
    """Return the PD with its margin and its floor, as `conservative_pd` computes it."""
    if calibration.margin:
        with_margin = f"{pd} * {code.number(1 + calibration.margin)}"
        cap = code.number(MAX_PD_WITH_MARGIN)
        pd = code.let(with_margin, [(f"{pd} > {cap}", pd), (f"{with_margin} > {cap}", cap)], "PD with margin")
    return code.clip(pd, calibration.floor or None, None, "PD, at least the floor")


def _grade_outputs(model: PdModel, code: Language, pd: str) -> list[CodeStep]:
    if not model.master_scale:
        return []
    is_below_edge = [f"{pd} < {code.number(edge)}" for edge in band_edges(model.master_scale)]
    *names, last_name = (code.text(grade.grade) for grade in model.master_scale)
    *grade_pds, last_pd = (code.number(grade.pd) for grade in model.master_scale)
    return [
        CodeStep("grade", list(zip(is_below_edge, names, strict=True)), last_name, is_text=True),
        CodeStep("grade_pd", list(zip(is_below_edge, grade_pds, strict=True)), last_pd),
    ]


def _points(model: PdModel, code: Language, total: str) -> str:
    scale = points_scale(model)
    offset = code.number(scale.offset)
    factor = code.number(scale.factor)
    if model.has_whole_points:
        rounded = code.call("round", f"{offset} - {factor} * {total}")
        return f"{rounded} + {code.number(calibration_points(model))}"
    return f"{offset} - {factor} * {_shifted_log_odds(model, code, total)}"


def _reason_outputs(model: PdModel, terms: TermTranslator, count: int) -> list[CodeStep]:
    """Return the reason codes. The bins are ranked here, so that no rounding in the export can change their order."""
    code = terms.code
    zero = code.number(0.0)
    ranked_terms = with_reason_ranks(model)
    ranks = [terms.term(term) for term in ranked_terms]
    ranks_left = ranks
    outputs = []
    for number in range(1, count + 1):
        worst = code.let(code.largest([zero, *ranks_left]), label=f"Rank of reason {number}")
        cases = [(f"{worst} < 1", code.no_text)]
        for rank, term in zip(ranks, ranked_terms, strict=True):
            cases.append((f"{rank} {code.equals} {worst}", code.text(term.column)))
        outputs.append(CodeStep(f"reason_{number}", cases, code.no_text, is_text=True))
        if number < count:
            ranks_left = [code.let(zero, [(f"{rank} < {worst}", rank)], "Rank, if still left") for rank in ranks]
    return outputs


# LGD


def _lgd_outputs(model: LgdModel, terms: TermTranslator) -> list[CodeStep]:
    code = terms.code
    calibration = model.calibration
    lgd = _uncalibrated_lgd(model, terms)
    if calibration is None:
        return [CodeStep(model.output, (), lgd)]
    values = {model.output: f"{lgd} * {code.number(calibration.scale)}"}
    if calibration.downturn_scale:
        values[DOWNTURN_LGD] = _downturn_lgd(model, terms, lgd)
    best = BestEstimate.of(model)
    if best.has_margin:
        values[best.output] = f"{lgd} * {code.number(best.scale)}"
    cap = code.number(calibration.cap)
    return [CodeStep(name, [(f"{value} > {cap}", cap)], value) for name, value in values.items()]


def _downturn_lgd(model: LgdModel, terms: TermTranslator, lgd: str) -> str:
    """Return the downturn LGD before its cap. `lgd` is the uncalibrated LGD at the row's own values."""
    code = terms.code
    calibration = model.calibration
    assert calibration and calibration.downturn_scale
    if calibration.downturn_values:
        for column, value in calibration.downturn_values.items():
            terms.numbers[column] = code.let(code.number(value), label=f"{column} in a downturn")
        lgd = _uncalibrated_lgd(model, terms)
    scaled = f"{lgd} * {code.number(calibration.downturn_scale)}"
    return f"{scaled} + {code.number(calibration.downturn_add_on)}" if calibration.downturn_add_on else scaled


def _uncalibrated_lgd(model: LgdModel, terms: TermTranslator) -> str:
    mean = uncalibrated_mean(model, terms, terms.linear_predictor(model.predictor))
    lgd = f"1 - {mean}" if model.predicts == "recovery" else mean
    return terms.code.let(lgd, label="LGD before calibration")


# EAD


def _ead_outputs(model: EadModel, terms: TermTranslator) -> list[CodeStep]:
    code = terms.code
    drawn = code.clip(terms.required_number(model.drawn), 0.0, None, "Drawn, at least 0")
    limit = terms.required_number(model.limit)
    terms.conditions.append(f"{limit} >= 0")
    drawdown = code.clip(_drawdown(model, terms, drawn, limit), 0.0, None, "Drawdown, at least 0")
    scales = model.drawdown_scales
    best = BestEstimate.of(model)
    if best.has_margin:
        scales[best.output] = best.scale
    return [CodeStep(name, (), f"{drawn} + {code.number(scale)} * {drawdown}") for name, scale in scales.items()]


def _drawdown(model: EadModel, terms: TermTranslator, drawn: str, limit: str) -> str:
    """Return what is predicted beyond the drawn amount: by the CCF below the switch, and else by the limit factor."""
    code = terms.code
    # A limit of 0 has neither factor, and a utilisation of -1 stands for that.
    utilisation = code.let(code.number(-1.0), [(f"{limit} > 0", f"{drawn} / {limit}")], "Utilisation")
    if model.utilisation:
        terms.numbers[model.utilisation] = utilisation
    switch_point = code.number(model.switch_point)
    cases = []
    if model.factor != "limit":
        by_ccf = code.every([f"{utilisation} >= 0", f"{utilisation} < {switch_point}"])
        ccf = terms.only_where(by_ccf, partial(_main_factor, model, terms))
        cases.append((by_ccf, f"{ccf} * ({limit} - {drawn})"))
    if model.factor != "ccf":
        by_limit_factor = f"{utilisation} >= {switch_point}"
        limit_factor = terms.only_where(by_limit_factor, partial(_limit_factor, model, terms))
        cases.append((by_limit_factor, f"{limit_factor} * {limit} - {drawn}"))
    return code.let(code.number(0.0), cases, "Drawdown")


def _main_factor(model: EadModel, terms: TermTranslator) -> str:
    total = terms.linear_predictor(model.predictor)
    if model.method == "linear":  # Unlike an LGD, a factor is not held between 0 and 1.
        factor = as_fraction(model, terms.code, total)
    else:
        factor = uncalibrated_mean(model, terms, total)
    return terms.code.let(factor, label="Factor")


def _limit_factor(model: EadModel, terms: TermTranslator) -> str:
    return terms.linear_predictor(model.near_limit) if model.near_limit else _main_factor(model, terms)
