"""Basel credit-risk modelling. The functions are those of `baselcli.api`, which loads on first use."""

import importlib.util
from typing import TYPE_CHECKING

from baselcli.version import __version__ as __version__

if TYPE_CHECKING:
    from baselcli.api import *  # noqa: F403
else:
    # The command line imports this package too, and must not pay for every job's libraries.

    def __getattr__(name: str) -> object:
        is_submodule = importlib.util.find_spec(f"{__name__}.{name}") is not None
        if not is_submodule and name in (*(api := importlib.import_module("baselcli.api")).__all__, "__all__"):
            return getattr(api, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
