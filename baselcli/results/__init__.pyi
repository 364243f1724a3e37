from .blocks import (
    BLUE as BLUE,
    GREY as GREY,
    LIGHT_BLUE as LIGHT_BLUE,
    VERMILION as VERMILION,
    Block as Block,
    Chart as Chart,
    Facts as Facts,
    Grid as Grid,
    Paragraph as Paragraph,
    Series as Series,
)
from .figures import IF_SET as IF_SET, NOT_IN_JSON as NOT_IN_JSON, grid_of as grid_of, plain as plain
from .formatting import Format as Format, formatted as formatted, whole as whole
from .hypothesis_tests import tests_grid as tests_grid
from .result import Result as Result
