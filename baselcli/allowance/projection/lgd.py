"""LGD and expected drawings as best estimates: with no margin of conservatism, downturn or regulatory floor."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from baselcli.allowance.scenarios.paths import Economy
from baselcli.allowance.spec import EclSpec
from baselcli.book import LoanFigure
from baselcli.errors import InputError, quoted, suggestion
from baselcli.formulas.arrays import Floats, Mask
from baselcli.model import Calibration, Model, Rows, count_far_outside, drawdown, predict, recorded_figure
from baselcli.tables import Needs, Runtime, Table, level_key


def best_estimate(model: Model, runtime: Runtime) -> Model:
    """A calibration to the long-run mean stays. The margin that was multiplied into its scale is taken out."""
    if model.calibration is None:
        return model
    margin = recorded_figure(model, "calibration", "result", "margin", "total") or 0.0
    if margin:
        runtime.note(f"The {model.kind.upper()} model's margin of conservatism, {margin:.1%}, is taken out.")
    return model.changed(calibration=Calibration(scale=model.calibration.scale / (1 + margin)))


def modelled_drawing(model: Model, rows: Rows, is_revolving: Mask) -> Floats:
    """NaN for the loans that do not revolve. The balance may fall, unless the model was calibrated with its floor."""
    lines, drawing = rows.only(is_revolving), np.full(len(is_revolving), np.nan)
    drawn = model.line.amounts(lines).drawn
    drawing[is_revolving] = (
        predict(model, lines) - drawn if model.calibration else np.maximum(drawdown(model, lines), -drawn)
    )
    count_far_outside(model, lines)
    rows.audit.update(lines.audit)
    return drawing


@dataclass(frozen=True)
class Lgd:
    """A model, or a figure for each scenario."""

    model: Model | None
    figures: list[LoanFigure]
    scenarios: int

    @classmethod
    def of(cls, book: Table, spec: EclSpec, model: Model | None, names: Sequence[str]) -> "Lgd":
        if model:
            if spec.lgd is not None or spec.scenario_lgd:
                raise InputError("Give the LGD by a model, or by --lgd and --scenario-lgd; not both.")
            return cls(model, [], len(names))
        own = {level_key(name): given for name, given in spec.scenario_lgd.items()}
        if unknown := [name for name in spec.scenario_lgd if level_key(name) not in map(level_key, names)]:
            raise InputError(
                f"--scenario-lgd: there is no scenario {quoted(unknown[0])}. {suggestion(unknown[0], names)}"
            )
        usual = "lgd" if spec.lgd is None else spec.lgd
        figures = [
            LoanFigure.of(book, own.get(level_key(name), usual), "--lgd", high=1, is_rate=True) for name in names
        ]
        downturn = [each.column for each in figures if each.column and "downturn" in each.column.lower()]
        if downturn and not spec.scenario_lgd:
            book.runtime.warn(f"{downturn[0]} seems to be a downturn LGD, but a provision takes the best estimate.")
        return cls(None, figures, len(names))

    @property
    def needs(self) -> Needs:
        return self.model.needs if self.model else Needs([each.column for each in self.figures])

    def today(self, rows: Rows) -> Floats:
        """(scenarios, loans)."""
        if self.model is None:
            return np.stack([each.values(rows.chunk) for each in self.figures])
        count_far_outside(self.model, rows)
        return np.tile(predict(self.model, rows), (self.scenarios, 1))

    def by_month(self, rows: Rows, economies: Iterator[Economy]) -> Iterator[Floats]:
        """For a default in month 1, 2 and so on. While it does not change, the same array comes again."""
        lgd, before = self.today(rows), None
        if self.model is None:
            yield from repeat(lgd)
        else:
            for economy in economies:
                if economy is not before:
                    lgd, before = np.stack([predict(self.model, each) for each in economy]), economy
                yield lgd
