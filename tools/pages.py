"""The Markdown of committed pages."""

from stodola.reports.markup import Markdown


class Committed(Markdown):
    """Math between backticks, where GitHub leaves its backslashes alone."""

    def math(self, formula: str) -> str:
        """A formula within a line."""
        return f"$`{formula}`$"

    def display(self, formula: str) -> str:
        """A formula on a line of its own."""
        return f"```math\n{formula}\n```"


PAGE = Committed()
