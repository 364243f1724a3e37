from .blocks import (
    BLUE as BLUE,
    GREEN as GREEN,
    GREY as GREY,
    LIGHT_BLUE as LIGHT_BLUE,
    PINK as PINK,
    VERMILION as VERMILION,
    Block as Block,
    Chart as Chart,
    Fact as Fact,
    Facts as Facts,
    Grid as Grid,
    Paragraph as Paragraph,
    Series as Series,
    has_content as has_content,
)
from .figures import (
    IF_SET as IF_SET,
    NOT_IN_JSON as NOT_IN_JSON,
    all_figures as all_figures,
    figure as figure,
    figures_of as figures_of,
    plain as plain,
    shown_as as shown_as,
)
from .formatting import Format as Format, formatted as formatted, whole as whole
from .hypothesis_tests import HypothesisTest as HypothesisTest, tests_grid as tests_grid
from .result import Result as Result
from .text import plain_text as plain_text, printable as printable
