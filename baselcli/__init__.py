"""Basel credit-risk modelling. The functions are those of `baselcli.api`, which loads on first use."""

import importlib.util
from typing import TYPE_CHECKING

from baselcli.version import __version__ as __version__

if TYPE_CHECKING:
    from baselcli import formulas as formulas
    from baselcli.api import *  # noqa: F403
else:
    # The command line imports this package too, and must not pay for the API's libraries.

    def __getattr__(name: str) -> object:
        if name == "formulas":
            return importlib.import_module("baselcli.formulas")
        if importlib.util.find_spec(f"{__name__}.{name}") is None:
            api = importlib.import_module("baselcli.api")
            if name in api.__all__ or name == "__all__" or name.endswith("Result"):
                return getattr(api, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "formulas", "__version__"]
