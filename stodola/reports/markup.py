"""The few building blocks of a page, in Markdown and in LaTeX. Text always stays text."""

import re
from collections.abc import Sequence

from stodola.reports import latex


class Markdown:
    """Markdown with dollar math."""

    def text(self, text: str) -> str:
        """Plain text."""
        text = re.sub(r"([\\`*_\[\]$|#~{}])", r"\\\1", " ".join(text.split()))
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    def code(self, name: str) -> str:
        """A name as it is typed."""
        return f"`{name}`" if re.fullmatch(r"[\w.]+", name) else self.text(name)

    def math(self, formula: str) -> str:
        """A formula within a line."""
        return f"${formula}$"

    def display(self, formula: str) -> str:
        """A formula on a line of its own."""
        return f"$$\n{formula}\n$$"

    def heading(self, level: int, content: str) -> str:
        """A heading."""
        return f"{'#' * level} {content}"

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """A table of cells that are marked up already."""
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))

    def document(self, blocks: Sequence[str]) -> str:
        """The whole page."""
        return "\n\n".join(block for block in blocks if block) + "\n"


class Latex(Markdown):
    """A LaTeX article that compiles on its own."""

    def text(self, text: str) -> str:
        """Plain text."""
        return latex.escape(text)

    def code(self, name: str) -> str:
        """A name as it is typed."""
        return rf"\texttt{{{latex.escape(name)}}}"

    def display(self, formula: str) -> str:
        """A numbered formula."""
        return f"\\begin{{equation}}\n{formula}\n\\end{{equation}}"

    def heading(self, level: int, content: str) -> str:
        """A heading."""
        return f"\\{'sub' * (level - 1)}section*{{{content}}}"

    def table(self, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
        """A table that may run over several pages."""
        columns = "".join("p{4.5cm}" if title == "Meaning" else "l" for title in header)
        first, *lines = (" & ".join(row) + r" \\" for row in (header, *rows))
        begin = rf"{{\footnotesize\begin{{longtable}}{{{columns}}}"
        return "\n".join([begin, first + r" \hline \endhead", *lines, r"\end{longtable}}"])

    def document(self, blocks: Sequence[str]) -> str:
        """The whole article."""
        preamble = (
            "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n"
            "\\usepackage{amsmath,longtable,parskip}\n\\begin{document}"
        )
        return super().document([preamble, *blocks, r"\end{document}"])
