"""A model as steps of arithmetic. This follows `model.prediction` line for line, once for all languages.

Where `score` would refuse a row, a harmless value stands in and a condition is noted; the outputs are undefined unless
all those conditions hold. So no language's own treatment of missing values can reach a prediction.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import pyarrow as pa

from baselcli.exporting.languages.language import Cases, Language, Step
from baselcli.model import (
    AnyTerm,
    BandTerm,
    Calibration,
    Factor,
    LevelTerm,
    Model,
    Predictor,
    band_edges,
    calibration_points,
    missing_codes,
    recorded,
    scale_of,
    with_loss_ranks,
)
from baselcli.tables import WrittenNumbers

# Hart's rational function for the normal tail (Computer Approximations, 1968), good to 1e-14.
_HART_TOP = (
    0.0352624965998911,
    0.700383064443688,
    6.37396220353165,
    33.912866078383,
    112.079291497871,
    221.213596169931,
    220.206867912376,
)
_HART_BOTTOM = (
    0.0883883476483184,
    1.75566716318264,
    16.064177579207,
    86.7807322029461,
    296.564248779674,
    637.333633378831,
    793.826512519948,
    440.413735824752,
)
# Some databases raise an error where exp would overflow or underflow. These limits change nothing above 1e-80.
_MOST_LOG_ODDS, _MOST_Z = 200.0, 25.0


def missing_numbers(model: Model, column: str) -> list[float]:
    if not (codes := missing_codes(model, column)):
        return []
    numbers = WrittenNumbers(pa.array(codes)).read(recorded(model, "reading").get("decimal") or ".")
    return [number for number in numbers.tolist() if math.isfinite(number)]


class Translation:
    def __init__(self, model: Model, code: Language) -> None:
        self.model, self.code, self.n = model, code, code.number
        self.conditions: list[str] = []
        self.numbers: dict[str, str] = {}
        # All inputs come first, so that SQL reads them in one stage.
        levels: dict[str, list[str]] = {}
        for term in model.all_terms:
            if isinstance(term, LevelTerm):
                levels.setdefault(term.column, []).extend(term.keys)
        self.keys = {column: code.level_input(column, known) for column, known in levels.items()}
        for column in dict.fromkeys(filter(None, model.needs.numbers)):
            self.numbers[column], readable = code.number_input(column)
            self.conditions += [readable] if readable else []
        for column, x in self.numbers.items():  # A code matches as a number too, however it is written.
            self.numbers[column] = self.without(x, missing_numbers(model, column), f"{column}, missing codes apart")

    def where_equal(self, x: str, numbers: Sequence[float], value: str) -> Cases:
        return [(f"{x} {self.code.equals} {self.n(number)}", value) for number in numbers]

    def without(self, x: str, codes: Sequence[float], label: str) -> str:
        """`x`, but missing where it is one of the codes."""
        return self.code.let(x, self.where_equal(x, codes, self.code.missing_number), label) if codes else x

    def held(self, x: str, low: float | None, high: float | None, label: str = "") -> str:
        cases = [
            (f"{x} {sign} {self.n(limit)}", self.n(limit))
            for sign, limit in (("<", low), (">", high))
            if limit is not None and math.isfinite(limit)
        ]
        return self.code.let(x, cases, label) if cases else x

    def if_missing(self, x: str, value: float | None) -> float:
        if value is None:
            self.conditions.append(self.code.opposite(self.code.is_missing(x)))
        return value or 0.0

    def factor(self, factor: Factor) -> str:
        code, x = self.code, self.numbers[factor.column]
        if factor.transform == "is_missing":
            return code.let(self.n(0.0), [(code.is_missing(x), self.n(1.0))], factor.label)
        if factor.transform == "is_special":
            return code.let(self.n(0.0), self.where_equal(x, factor.special, self.n(1.0)), factor.label)
        x = self.without(x, factor.special, f"{factor.column}, special codes apart")
        x = code.let(
            x, [(code.is_missing(x), self.n(self.if_missing(x, factor.missing)))], f"{factor.column}, filled in"
        )
        x = self.held(x, factor.floor, factor.cap, f"{factor.column}, within floor and cap")
        if factor.transform in ("log", "log1p"):
            x = x if factor.transform == "log" else f"(1 + {x})"
            self.conditions.append(f"{x} > 0")
            return code.let(
                code.call("ln", code.let(self.n(1.0), [(f"{x} > 0", x)], f"{factor.column}, if above 0")),
                label=factor.label,
            )
        return f"{x} * {x}" if factor.transform == "square" else x

    def term(self, term: AnyTerm) -> str:
        code = self.code
        if isinstance(term, BandTerm):
            x = self.numbers[term.column]
            cases = [(code.is_missing(x), self.if_missing(x, term.missing))]
            cases += [(f"{x} {code.equals} {self.n(special)}", value) for special, value in term.special.items()]
            cases += [(f"{x} < {self.n(edge)}", band.value) for edge, band in zip(term.edges, term.bands, strict=False)]
            return code.let(
                self.n(term.bands[-1].value),
                [(condition, self.n(value)) for condition, value in cases],
                f"{term.column}, by band",
            )
        if isinstance(term, LevelTerm):
            key, values = self.keys[term.column], dict(zip(term.keys, term.levels.values(), strict=True))
            value = code.by_level(
                key, values, self.if_missing(key, term.missing), term.unseen or 0.0, f"{term.column}, by level"
            )
            if term.unseen is None:
                self.conditions.append(
                    f"{code.by_level(key, dict.fromkeys(values, 1.0), 1.0, 0.0, f'{term.column} is known')} > 0"
                )
        else:
            value = self.factor(term)
        return f"{value} * {self.factor(term.times)}" if term.times else value

    def total(self, predictor: Predictor) -> str:
        return self.code.weighted_sum(
            predictor.intercept, [(term.name, term.coefficient, self.term(term)) for term in predictor.terms]
        )

    def expit(self, x: str) -> str:
        x = self.held(self.code.let(x, label="Log-odds"), -_MOST_LOG_ODDS, _MOST_LOG_ODDS, "Log-odds, within range")
        return f"(1 / (1 + {self.code.call('exp', f'-{x}')}))"

    def normal(self, x: str) -> tuple[str, str]:
        """The distribution function and the density."""
        code = self.code
        z = self.held(code.let(x, label="z"), -_MOST_Z, _MOST_Z, "z, within range")
        bell = code.call("exp", f"-{z} * {z} / 2")
        density = f"{bell} * {self.n(1 / math.sqrt(2 * math.pi))}"
        if "normal_cdf" in code.functions:
            return code.call("normal_cdf", z), density
        size = code.let(z, [(f"{z} < 0", f"-{z}")])
        top, bottom = (
            " + ".join(" * ".join([self.n(c), *[size] * power]) for power, c in enumerate(reversed(terms)))
            for terms in (_HART_TOP, _HART_BOTTOM)
        )
        tail = code.let(f"{bell} * ({top}) / ({bottom})")
        return code.let(tail, [(f"{z} > 0", f"1 - {tail}")]), density

    def censored_mean(self, total: str, sigma: float, lower: float, upper: float) -> str:
        """`x·b`, plus σ·E[(a − Z)⁺] for the lower limit, less the same for the upper."""
        parts = [total]
        for sign, limit, gap in (
            ("+", lower, f"({self.n(lower)} - {total})"),
            ("-", upper, f"({total} - {self.n(upper)})"),
        ):
            if math.isfinite(limit):
                below, density = self.normal(f"{gap} / {self.n(sigma)}")
                parts.append(f"{sign} ({gap} * {below} + {self.n(sigma)} * {density})")
        return self.held(
            self.code.let(" ".join(parts), label="Censored mean"), lower, upper, "Censored mean, within limits"
        )

    def inverse(self, x: str) -> str:
        if not self.model.shape:
            return self.expit(x)
        share = self.held(
            self.code.let(self.normal(x)[0], label="Normal probability"), 1e-140, 1 - 2e-16, "Probability, within range"
        )
        return self.code.call("beta_quantile", share, *map(self.n, self.model.shape))

    def uncalibrated(self, total: str) -> str:
        model, code = self.model, self.code
        if model.method == "linear" and model.kind == "ead":
            value = total
        elif model.method in ("linear", "rules"):
            value = self.held(total, 0.0, model.whole, "Sum, within range")
        elif model.sigma and model.limits:
            value = self.censored_mean(total, model.sigma, *model.limits)
        elif model.smearing:
            parts = [
                code.let(self.inverse(f"{total} + {self.n(shift)}"), label="Inverse with one residual")
                for shift in model.smearing
            ]
            value = f"({' + '.join(parts)}) / {self.n(float(len(parts)))}"
        else:
            value = self.inverse(total)
        if model.no_loss:
            value = f"{value} * {self.expit('-' + self.total(model.no_loss))}"
        value = f"{value} / {self.n(model.whole)}" if model.whole != 1 else value
        label = "Factor" if model.kind == "ead" else f"{model.kind.upper()} before calibration"
        return code.let(f"1 - {value}" if model.predicts == "recovery" else value, label=label)

    def pd_outputs(self, total: str, with_points: bool) -> list[Step]:
        model, code, calibration = self.model, self.code, self.model.calibration or Calibration()
        shifted = f"({total} + {self.n(calibration.shift)})" if calibration.shift else total
        pd = self.expit(shifted) if model.method == "logit" else self.uncalibrated(total)
        if model.method == "rules" and calibration.shift:
            odds = f"{pd} * {self.n(math.exp(calibration.shift))}"
            pd = f"{odds} / (1 - {pd} + {odds})"
        pd = code.let(f"{pd} * {self.n(1 + calibration.margin)}" if calibration.margin else pd, label="PD")
        pd = self.held(pd, calibration.floor or None, 1.0 if calibration.margin else None, "PD, within floor and 1")
        outputs = [Step(model.output, (), pd)]
        if scale := model.master_scale:
            below = [f"{pd} < {self.n(edge)}" for edge in band_edges(scale)]
            for name, values in (
                ("grade", [code.text(g.grade) for g in scale]),
                ("grade_pd", [self.n(g.pd) for g in scale]),
            ):
                outputs.append(Step(name, list(zip(below, values, strict=False)), values[-1], is_text=name == "grade"))
        offset, factor = self.n(scale_of(model).offset), self.n(scale_of(model).factor)
        if with_points and model.has_whole_points:
            rounded = code.call("round", f"{offset} - {factor} * {total}")
            outputs.append(Step("points", (), f"{rounded} + {self.n(calibration_points(model))}"))
        elif with_points:
            outputs.append(Step("points", (), f"{offset} - {factor} * {shifted}"))
        return outputs

    def reasons(self, count: int) -> list[Step]:
        """The bins' losses are ranked here and not in the export, so that no rounding there can change their order."""
        code, zero = self.code, self.n(0.0)
        terms = with_loss_ranks(self.model)
        ranks = left = [self.term(term) for term in terms]
        outputs = []
        for number in range(1, count + 1):
            worst = code.let(code.largest([zero, *left]), label=f"Rank of reason {number}")
            cases = [(f"{worst} < 1", code.no_text)]
            cases += [
                (f"{rank} {code.equals} {worst}", code.text(t.column)) for rank, t in zip(ranks, terms, strict=True)
            ]
            outputs.append(Step(f"reason_{number}", cases, code.no_text, is_text=True))
            if number < count:
                left = [code.let(zero, [(f"{rank} < {worst}", rank)], "Rank, if still left") for rank in ranks]
        return outputs

    def lgd_outputs(self, total: str) -> list[Step]:
        lgd, calibration = self.uncalibrated(total), self.model.calibration
        if calibration is None:
            return [Step(self.model.output, (), lgd)]
        values = {self.model.output: f"{lgd} * {self.n(calibration.scale)}"}
        if calibration.downturn_values:
            for column, value in calibration.downturn_values.items():
                self.numbers[column] = self.code.let(self.n(value), label=f"{column} in a downturn")
            lgd = self.uncalibrated(self.total(self.model.predictor))
        if calibration.downturn_scale:
            add_on = f" + {self.n(calibration.downturn_add_on)}" if calibration.downturn_add_on else ""
            values["downturn_lgd"] = f"{lgd} * {self.n(calibration.downturn_scale)}{add_on}"
        return [Step(name, [(f"{value} > 1", self.n(1.0))], value) for name, value in values.items()]

    def required(self, column: str) -> str:
        x = self.numbers[column]
        return self.code.let(x, [(self.code.is_missing(x), self.n(self.if_missing(x, None)))], f"{column}, if given")

    def only_where(self, applies: str, value: Callable[[], str]) -> str:
        """A value whose conditions count only in the rows to which it `applies`."""
        code, earlier, self.conditions = self.code, self.conditions, []
        found, own, self.conditions = value(), list(dict.fromkeys(self.conditions)), earlier
        if own:
            cases = [(code.opposite(applies), self.n(1.0)), (code.every(own), self.n(1.0))]
            self.conditions.append(f"{code.let(self.n(0.0), cases, 'Its inputs are usable')} > 0")
        return found

    def ead_outputs(self) -> list[Step]:
        model, code, zero = self.model, self.code, self.n(0.0)
        drawn = self.held(self.required(model.line.drawn), 0.0, None, "Drawn, at least 0")
        limit = self.required(model.line.limit)
        self.conditions.append(f"{limit} >= 0")
        # A limit of 0 has neither factor, which a utilisation of -1 stands for.
        used = code.let(self.n(-1.0), [(f"{limit} > 0", f"{drawn} / {limit}")], "Utilisation")
        if model.utilisation:
            self.numbers[model.utilisation] = used

        def factor() -> str:
            return self.uncalibrated(self.total(model.predictor))

        cases, switch = [], self.n(model.switch_point)
        if model.factor != "limit":
            below = code.every([f"{used} >= 0", f"{used} < {switch}"])
            cases.append((below, f"{self.only_where(below, factor)} * ({limit} - {drawn})"))
        if model.factor != "ccf":
            above, near_limit = f"{used} >= {switch}", model.near_limit
            limit_factor = self.only_where(above, partial(self.total, near_limit) if near_limit else factor)
            cases.append((above, f"{limit_factor} * {limit} - {drawn}"))
        drawdown = self.held(code.let(zero, cases, "Drawdown"), 0.0, None, "Drawdown, at least 0")
        calibration = model.calibration or Calibration()
        scales = {model.output: calibration.scale, "downturn_ead": calibration.downturn_scale}
        return [Step(name, (), f"{drawn} + {self.n(scale)} * {drawdown}") for name, scale in scales.items() if scale]

    def render(self, with_points: bool, reasons: int) -> bytes:
        if self.model.kind == "ead":
            outputs = self.ead_outputs()
        else:
            total = self.total(self.model.predictor)
            outputs = self.pd_outputs(total, with_points) if self.model.kind == "pd" else self.lgd_outputs(total)
        if reasons:
            outputs += self.reasons(reasons)
        conditions = list(dict.fromkeys(self.conditions))
        valid = (
            self.code.let(self.n(0.0), [(self.code.every(conditions), self.n(1.0))], "Inputs are usable")
            if conditions
            else None
        )
        return self.code.render(outputs, valid and f"{valid} > 0")
