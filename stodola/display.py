"""Lets Jupyter show objects of the lower layers without their knowing about reports."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """An object that notebooks show as HTML. The package's root supplies the renderer."""

    _render: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return self._render()
