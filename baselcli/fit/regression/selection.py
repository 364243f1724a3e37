"""Stepwise, forward and backward selection, by the rules of SAS's PROC LOGISTIC."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from baselcli.errors import listed
from baselcli.fit.estimation.estimator import Estimator, RegressionFit, SeparationError, Significance
from baselcli.fit.features.encoding import Feature
from baselcli.fit.matrix.design import INTERCEPT
from baselcli.fit.regression.outliers import outlier_remark
from baselcli.fit.spec import RegressionSpec
from baselcli.formulas.estimation.linear_algebra import independent_columns, inverse
from baselcli.results import figure, formatted

SEPARATION_REASON = "separation: it predicts the outcome perfectly for some rows"


@dataclass(frozen=True)
class SelectionStep:
    """One feature's entry into the model, or its removal."""

    action: Literal["enter", "remove"] = figure("Action", "text", "Whether the feature entered or was removed.")
    feature: str = figure("Feature", "text", "The name of the feature.")
    statistic: float = figure("Statistic", "number", "The chi-square or F statistic of the test that decided the step.")
    df: int = figure("df", "count", "The degrees of freedom of that test.")
    p_value: float = figure("p", "p_value", "The p-value of that test.", is_fraction=True)
    log_likelihood: float = figure("Log-likelihood", "fixed", "The log-likelihood of the model after the step.")


def adjust_for_bin_search(test: Significance, feature: Feature) -> Significance:
    """Adjust a feature's p-value and degrees of freedom, if its bin edges were chosen on the same data."""
    if feature.search is None:
        return test
    return Significance(test.statistic, round(feature.search.mean_df), feature.search.log_p(test.statistic))


class FeatureSelection:
    """A selection of features, which runs when it is constructed.

    Afterwards, `chosen` has the model's features in order of entry, and `fit` their estimates. `steps` has the path
    that led there, and `dropped` a reason for each other candidate. The `forced` features are always in the model.
    """

    def __init__(self, estimator: Estimator, candidates: list[str], forced: list[str], spec: RegressionSpec) -> None:
        self.estimator = estimator
        self.spec = spec
        self.forced = forced
        self.candidates = list(dict.fromkeys([*forced, *candidates]))
        self.features = {feature.name: feature for feature in estimator.design.features}
        self.columns = estimator.design.columns
        self.feature_of_column = {column: name for name, columns in self.columns.items() for column in columns}
        self.steps: list[SelectionStep] = []
        self.dropped: dict[str, str] = {}
        self._barred: set[str] = set()

        starts_empty = spec.select in ("stepwise", "forward")
        self.chosen = list(forced if starts_empty else self.candidates)
        self.fit = self._first_fit()
        if starts_empty:
            self._select_forward()
        elif spec.select == "backward":
            self._select_backward()

    def _select_backward(self) -> None:
        while self._remove_weakest():
            continue

    def _select_forward(self) -> None:
        """Add features one at a time. In stepwise selection, remove those that lose their significance after each.

        No feature may enter if that leads back to an earlier model, and one that leaves as soon as it has entered is
        passed over for good. SAS stops at such a cycle. Here selection goes on, with the candidates that pass the level
        to stay as well, so that one outlier cannot keep all the other features out.
        """
        visited = {frozenset(self.chosen)}
        level = self.spec.enter
        while self._enter_strongest(level, visited):
            visited.add(frozenset(self.chosen))
            while self.spec.select == "stepwise" and self._remove_weakest():
                if frozenset(self.chosen) in visited:
                    level = min(level, self.spec.stay)
                visited.add(frozenset(self.chosen))
                self._pass_over_if_cycling()

    def _pass_over_if_cycling(self) -> None:
        """Keep the feature that was just removed from entering again, if it entered in the step before."""
        before, removal = self.steps[-2:]
        if before.feature == removal.feature:
            self._barred.add(removal.feature)
            self.dropped[removal.feature] += outlier_remark(self.estimator, self.features[removal.feature])

    def _first_fit(self) -> RegressionFit:
        """Fit the starting model without its collinear features. Backward selection also drops those that separate."""
        while True:
            columns = self._independent_columns(self.chosen)
            try:
                fit = self.estimator.fit(columns)
                break
            except SeparationError as separation:
                separating = [self.feature_of_column[column] for column in separation.columns]
                removable = [name for name in separating if name not in self.forced]
                if self.spec.select != "backward" or not removable:
                    raise
                self.chosen.remove(removable[-1])
                self.dropped[removable[-1]] = SEPARATION_REASON
        collinear = [name for name in self.chosen if set(self.columns[name]).isdisjoint(columns)]
        for name in collinear:
            self.chosen.remove(name)
            self.dropped[name] = self._collinearity_reason(name, columns)
        return fit

    def _enter_strongest(self, level: float, visited: set[frozenset[str]]) -> bool:
        """Add the most significant candidate that passes the level and makes a new model. Say whether one entered."""
        tests = self._entry_tests()
        removed = {step.feature for step in self.steps if step.action == "remove"}
        for name in tests.keys() - removed:
            self.dropped[name] = f"did not enter (p = {formatted(tests[name].p_value, 'p_value')})"
        for name, test in tests.items():
            if test.p_value >= level:
                break
            if frozenset([*self.chosen, name]) in visited:
                level = min(level, self.spec.stay)
                continue
            try:
                self.fit = self.estimator.fit(self._independent_columns([*self.chosen, name]), self.fit)
            except SeparationError:
                self.dropped[name] = SEPARATION_REASON
                self._barred.add(name)
                continue
            self.chosen.append(name)
            self.dropped.pop(name, None)
            self._record("enter", name, test)
            return True
        return False

    def _remove_weakest(self) -> bool:
        """Remove the least significant feature if it fails the test to stay. Say whether one was removed."""
        tests = {name: self._stay_test(name) for name in self.chosen if name not in self.forced}
        weakest = max(reversed(tests), key=lambda name: tests[name].rank, default=None)
        if weakest is None or tests[weakest].p_value < self.spec.stay:
            return False
        self.chosen.remove(weakest)
        self.fit = self.estimator.fit(self._independent_columns(self.chosen), self.fit)
        self._record("remove", weakest, tests[weakest])
        self.dropped[weakest] = f"removed: not significant (p = {formatted(tests[weakest].p_value, 'p_value')})"
        return True

    def _entry_tests(self) -> dict[str, Significance]:
        """Test each candidate outside the model that is not collinear with it. The most significant comes first."""
        gram = self.estimator.moments.gram
        in_model = self.fit.columns
        unexplained = gram - gram[:, in_model] @ inverse(gram[np.ix_(in_model, in_model)]) @ gram[in_model]
        groups = {}
        for name in self.candidates:
            if name in self.chosen or name in self._barred:
                continue
            if new_columns := independent_columns(unexplained, self.columns[name], np.diag(gram)):
                groups[name] = new_columns
            else:
                self.dropped[name] = self._collinearity_reason(name, in_model)
        if not groups:
            return {}
        unadjusted = zip(groups, self.estimator.entry_tests(self.fit, list(groups.values())), strict=True)
        tests = {name: adjust_for_bin_search(test, self.features[name]) for name, test in unadjusted}
        return {name: tests[name] for name in sorted(tests, key=lambda name: tests[name].rank)}

    def _stay_test(self, name: str) -> Significance:
        fitted_columns = [column for column in self.columns[name] if column in self.fit.columns]
        return adjust_for_bin_search(self.estimator.stay_test(self.fit, fitted_columns), self.features[name])

    def _independent_columns(self, features: list[str]) -> list[int]:
        columns = [column for name in features for column in self.columns[name]]
        return self.estimator.moments.independent([INTERCEPT, *columns])

    def _collinearity_reason(self, name: str, model_columns: list[int]) -> str:
        """Return the reason for dropping a collinear feature, which names the features that make it up."""
        partners = []
        for column in self.columns[name]:
            partners += self.estimator.moments.collinear_partners(column, model_columns)
        return f"exactly collinear with {listed(dict.fromkeys(self.feature_of_column[column] for column in partners))}"

    def _record(self, action: Literal["enter", "remove"], name: str, test: Significance) -> None:
        self.steps.append(SelectionStep(action, name, test.statistic, test.df, test.p_value, self.fit.log_likelihood))
