"""The rule that picks a winner among a champion and its challengers.

A model beats another if it is better on one count, by more than noise, and not worse on the other count. The counts
are its power (the AUC, or for LGD the MSE) and its calibration.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from baselcli.results import HypothesisTest
from baselcli.validate.comparison.compare.result import Contender


class ComparisonOutcome(NamedTuple):
    """The name of the winner, if there is one, and a sentence that explains the decision."""

    winner: str | None
    conclusion: str


@dataclass(frozen=True)
class _Duel:
    """The champion against one challenger. On each count, the better model is None if neither is clearly better."""

    champion: Contender
    challenger: Contender
    better_power: Contender | None
    better_log_loss: Contender | None
    """The log loss punishes a wrong level, whether that is too low or too high."""
    better_light: Contender | None
    """A model has the better light if its calibration is not red, while the other's is."""

    @classmethod
    def of(cls, champion: Contender, challenger: Contender, significance: float) -> "_Duel":
        def better_by(test: HypothesisTest | None) -> Contender | None:
            if test is None or test.p_value is None or test.p_value >= significance:
                return None
            return challenger if (test.statistic or 0) > 0 else champion

        not_red = [model for model in (champion, challenger) if model.calibration != "red"]
        return cls(
            champion=champion,
            challenger=challenger,
            better_power=better_by(challenger.test),
            better_log_loss=better_by(challenger.log_loss_test),
            better_light=not_red[0] if len(not_red) == 1 else None,
        )

    def opponent_of(self, model: Contender) -> Contender:
        return self.challenger if model is self.champion else self.champion

    @property
    def winner(self) -> Contender | None:
        """Return the model with more power, or else the better light, unless the other is better calibrated.

        The log loss can only deny a win. Otherwise a model could win by dropping a margin of conservatism.
        """
        leader = self.better_power or self.better_light
        if leader is None:
            return None
        opponent = self.opponent_of(leader)
        if opponent is self.better_log_loss or opponent is self.better_light:
            return None
        return leader


def pick_winner(models: Sequence[Contender], alpha: float) -> ComparisonOutcome:
    """Set each challenger against the champion, which is the first model."""
    champion, *challengers = models
    significance = alpha / len(challengers)  # Bonferroni: with enough challengers, one would win by luck.
    at_level = f"at the {100 * significance:.3g}% level"
    duels = [_Duel.of(champion, challenger, significance) for challenger in challengers]

    if won_by_challenger := [duel for duel in duels if duel.winner is duel.challenger]:
        best = max(won_by_challenger, key=lambda duel: _power(duel.challenger))
        name = best.challenger.model
        beats = "beats the champion" if best.better_power else "beats the champion in calibration"
        return ComparisonOutcome(name, f"The winner is {name}: it {beats} by more than noise, {at_level}.")
    if all(duel.winner is champion for duel in duels):
        conclusion = f"The winner is the champion, {champion.model}, by more than noise {at_level}."
        return ComparisonOutcome(champion.model, conclusion)
    return ComparisonOutcome(None, _why_no_winner(duels, at_level))


def _power(model: Contender) -> float:
    """Return the AUC, or else minus the MSE, so that more is better."""
    return model.auc or -(model.mse or 0)


def _why_no_winner(duels: Sequence[_Duel], at_level: str) -> str:
    keep = f"Keep the champion, {duels[0].champion.model}"
    for duel in duels:
        stronger = duel.better_power
        if stronger and duel.winner is None:
            weaker = duel.opponent_of(stronger)
            return (
                f"No winner: {stronger.model} tells loans apart better, but is worse calibrated than {weaker.model}: "
                f"it predicts {stronger.mean_predicted:.2%} where {stronger.mean_actual:.2%} is observed. {keep}; "
                f"calibrate {stronger.model}, and compare again."
            )
    if any(duel.better_log_loss for duel in duels):
        return f"No winner: the difference in ranking is noise {at_level}, though the levels differ. {keep}."
    return f"No winner: the difference is noise {at_level}. {keep}."
