"""Libraries that are slow to import and seldom needed, so that each loads at its first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any


class _Library:
    """Unlike `importlib`'s lazy modules, it is safe for threads and hidden from other packages."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


if TYPE_CHECKING:
    import gemmi
    import pandas as pd
else:
    gemmi, pd = _Library("gemmi"), _Library("pandas")
