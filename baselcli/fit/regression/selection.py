"""Stepwise, forward and backward selection, by the rules of SAS's PROC LOGISTIC."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.errors import listed
from baselcli.fit.estimation.estimator import Estimator, RegressionFit, SeparationError, Significance
from baselcli.fit.features.encoding import Feature
from baselcli.fit.spec import RegressionSpec
from baselcli.formulas.estimation.linear_algebra import independent_columns, inverse
from baselcli.results import formatted

SEPARATION_REASON = "separation: it predicts the outcome perfectly for some rows"


@dataclass(frozen=True)
class Step:
    action: Literal["enter", "remove"]
    feature: str
    statistic: float
    df: int
    p_value: float
    log_likelihood: float


def charged(test: Significance, feature: Feature) -> Significance:
    """The test of a feature, allowing for the search that made its bins."""
    if feature.search is None:
        return test
    return Significance(test.statistic, round(feature.search.mean_df), feature.search.log_p(test.statistic))


class Selection:
    """Runs on construction. `chosen` is in order of entry; `dropped` has a reason for each other candidate."""

    def __init__(self, estimator: Estimator, candidates: list[str], forced: list[str], spec: RegressionSpec) -> None:
        self.estimator, self.spec, self.forced = estimator, spec, forced
        self.columns = estimator.design.columns
        self.features = {feature.name: feature for feature in estimator.design.features}
        self.owner = {column: name for name, columns in self.columns.items() for column in columns}
        self.pool = list(dict.fromkeys([*forced, *candidates]))
        self.steps: list[Step] = []
        self.dropped: dict[str, str] = {}
        self.chosen = list(forced if spec.select in ("stepwise", "forward") else self.pool)
        self.fit = self._first_fit()
        if spec.select == "backward":
            while self._remove():
                continue
        elif spec.select != "none":
            self._grow()

    def _independent(self, features: list[str]) -> list[int]:
        return self.estimator.moments.independent([0, *(column for name in features for column in self.columns[name])])

    def _collinear(self, name: str, columns: list[int]) -> str:
        moments = self.estimator.moments
        partners = (self.owner[other] for column in self.columns[name] for other in moments.partners(column, columns))
        return f"exactly collinear with {listed(dict.fromkeys(partners))}"

    def _first_fit(self) -> RegressionFit:
        while True:
            columns = self._independent(self.chosen)
            present = [name for name in self.chosen if set(self.columns[name]) & set(columns)]
            try:
                fit = self.estimator.fit(columns)
            except SeparationError as separation:
                culprits = [
                    self.owner[column] for column in separation.columns if self.owner[column] not in self.forced
                ]
                if self.spec.select != "backward" or not culprits:
                    raise
                self.chosen.remove(culprits[-1])
                self.dropped[culprits[-1]] = SEPARATION_REASON
                continue
            self.dropped |= {name: self._collinear(name, columns) for name in self.chosen if name not in present}
            self.chosen = present
            return fit

    def _record(self, action: Literal["enter", "remove"], name: str, test: Significance) -> None:
        self.steps.append(Step(action, name, test.statistic, test.df, test.p_value, self.fit.log_likelihood))

    def fitted_columns(self, name: str) -> list[int]:
        return [column for column in self.columns[name] if column in self.fit.columns]

    def _stay_test(self, name: str) -> Significance:
        return charged(self.estimator.stay_test(self.fit, self.fitted_columns(name)), self.features[name])

    def _remove(self) -> bool:
        tests = {name: self._stay_test(name) for name in self.chosen if name not in self.forced}
        weakest = max(reversed(tests), key=lambda name: tests[name].rank, default=None)
        if weakest is None or tests[weakest].p_value < self.spec.stay:
            return False
        self.chosen.remove(weakest)
        self.fit = self.estimator.fit(self._independent(self.chosen), self.fit)
        self._record("remove", weakest, tests[weakest])
        self.dropped[weakest] = f"removed: not significant (p = {formatted(tests[weakest].p_value, 'p_value')})"
        return True

    def entry_tests(self) -> dict[str, Significance]:
        """For each candidate outside the model that would add anything to it, most significant first."""
        gram, inside = self.estimator.moments.gram, self.fit.columns
        left = gram - gram[:, inside] @ inverse(gram[np.ix_(inside, inside)]) @ gram[inside]
        groups = {}
        for name in self.pool:
            if name not in self.chosen and self.dropped.get(name) != SEPARATION_REASON:
                if group := independent_columns(left, self.columns[name], np.diag(gram)):
                    groups[name] = group
                else:
                    self.dropped[name] = self._collinear(name, inside)
        tests = self.estimator.entry_tests(self.fit, list(groups.values())) if groups else []
        found = {name: charged(test, self.features[name]) for name, test in zip(groups, tests, strict=True)}
        return dict(sorted(found.items(), key=lambda item: item[1].rank))

    def _enter(self, visited: set[frozenset[str]]) -> bool:
        tests = self.entry_tests()
        removed = {step.feature for step in self.steps if step.action == "remove"}
        for name in tests.keys() - removed:
            self.dropped[name] = f"did not enter (p = {formatted(tests[name].p_value, 'p_value')})"
        for name, test in tests.items():
            if test.p_value >= self.spec.enter or frozenset([*self.chosen, name]) in visited:
                break
            try:
                self.fit = self.estimator.fit(self._independent([*self.chosen, name]), self.fit)
            except SeparationError:
                self.dropped[name] = SEPARATION_REASON
                continue
            self.chosen.append(name)
            self.dropped.pop(name, None)
            self._record("enter", name, test)
            return True
        return False

    def _grow(self) -> None:
        """Stops when nothing qualifies, or when a step leads back to an earlier model: a removal then stands."""
        visited = {frozenset(self.chosen)}
        while self._enter(visited):
            visited.add(frozenset(self.chosen))
            while self.spec.select == "stepwise" and self._remove():
                if frozenset(self.chosen) in visited:
                    return
                visited.add(frozenset(self.chosen))
