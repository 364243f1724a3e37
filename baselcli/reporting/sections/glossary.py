"""The glossary: what a reader who is no statistician needs to know of the terms that a report uses."""

import re
from collections.abc import Iterable, Iterator

from baselcli.results import Block, Chart, Facts, Grid, Paragraph

_TERMS = {
    "Light": "Green: no cause for concern was found. Amber: a weakness, or a gap that bad years could explain. "
    "Red: a fault that chance and bad years do not explain. Each further year of data leaves less to luck, and over "
    "five or more, green allows for good and bad years too. What could not be tested has no light.",
    "Downturn": "A period of high losses. A downturn LGD or EAD must be high enough in each period, even the worst.",
    "p": "How often chance alone would give a result so extreme if the null hypothesis held. Small values reject it.",
    "prudent": "Higher than what was observed, by more than chance explains. For capital that is no fault.",
    "AUC": "The chance that a loan that defaults has a higher PD than one that does not. 0.5 is a coin toss.",
    "Conditional PD": "The chance of default in one period, for a loan that is alive at its start.",
    "Cumulative PD": "The share of loans that have defaulted by an age. One that prepays can no longer default.",
    "Gini": "Twice the AUC, less 1.",
    "K-S": "The widest gap between the shares of defaults and of other loans above a score, from 0 to 100.",
    "Brier": "The mean squared gap between the PD and the outcome. Lower is better.",
    "CIER": "The share of the uncertainty about default that knowing the score removes.",
    "Herfindahl": "The sum of the grades' squared shares. It is higher the more the loans crowd into a few.",
    "Design effect": "How many rows it takes to hold the information of one independent row.",
    "Binomial": "A test that the PD is high enough, if loans default independently.",
    "Jeffreys": "The ECB's test that the PD is high enough. It too takes defaults as independent.",
    "One-factor": "The same test where a common economy moves all loans, so that some years are bad.",
    "Hosmer-Lemeshow": "A test of the PD in all grades or buckets at once, in either direction.",
    "Spiegelhalter": "A test of each loan's PD against its outcome, in either direction.",
    "Generalised AUC": "Like the AUC, for an amount: how well the order of predictions matches that of outcomes.",
    "CLAR": "How well predicted and realised bands of loss agree. 1 is perfect.",
    "Loss capture": "How much of the loss the highest predictions find, against a perfect order.",
    "MSE": "The mean squared error.",
    "RMSE": "The root of the mean squared error.",
    "MAD": "The mean absolute error.",
    "MAPE": "The mean absolute error as a share of the outcome.",
    "PSI": "The population stability index: how far a distribution has moved. Under 0.1 is little, over 0.25 much.",
    "Odds ratio": "The factor by which one more unit of a term multiplies the odds.",
    "VIF": "By what factor the other terms inflate the variance of a coefficient. Over 5 is high.",
    "Cochran's Q": "A test that a coefficient is the same in every period.",
    "Pluto-Tasche": "The highest PD that the defaults in a grade and all worse ones allow, for books with few.",
    "R²": "The share of the outcome's variance that the model explains.",
    "Unit root": "A series that has one wanders, and two such series can look related by chance.",
    "Ljung-Box": "A test of whether the errors follow their own past, which makes the drivers look surer.",
    "Elasticity": "The percentage change in the target for a rise of 1% in the driver, at their means.",
}


def glossary(blocks: Iterable[Block]) -> Grid:
    """Return the table of those terms that these blocks use."""
    text = " ".join(words for block in blocks for words in _words(block))
    used = [
        (term, meaning) for term, meaning in _TERMS.items() if re.search(rf"\b{re.escape(term)}\b", text, re.IGNORECASE)
    ]
    return Grid("", [("Term", "text"), ("Meaning", "text")], used)


def _words(block: Block) -> Iterator[str]:
    """Yield the texts of a block in which a reader may meet a term."""
    match block:
        case Paragraph():
            yield block.text
        case Chart():
            yield from (block.title, block.y_label)
        case Facts():
            yield from (label for label, _, _ in block.items)
        case Grid():
            yield from (block.title, *(name for name, _ in block.columns))
            yield from (cell for row in block.rows for cell in row if isinstance(cell, str))
