"""The whole draft, in the order of its sections."""

import pandas as pd

from studies.report import latex
from studies.report.description.markup import Block, as_latex, as_markdown, gaps_in
from studies.report.description.precision import precision_section
from studies.report.description.sections import Sections
from studies.report.stored import StoredRun
from studies.store.provenance import RunFile


class Description:
    """What `Results.describe` returns: a draft of the simulation section of a paper.

    It has the aims, the data-generating mechanisms, the estimands, the methods and the performance measures, and then
    the precision that the replications give.

    Attributes
    ----------
    to_fill_in : list of str
        What the stored run cannot tell, and the author must add. Each stands in bold brackets in the text.

    References
    ----------
    Morris, White and Crowther (2019).

    Examples
    --------
    >>> import ftslab
    >>> results = ftslab.run("forecast_error", process="farma", predictor="far", n=30, reps=2, jobs=1)
    >>> results.describe().to_markdown().splitlines()[:3]
    ['# Simulation study', '', '## Aims']
    """

    def __init__(self, run: StoredRun, summary: pd.DataFrame, comparison: pd.DataFrame, file: RunFile) -> None:
        sections = Sections(run, summary, file)
        contents = {
            "Aims": sections.aims(),
            "Data-generating mechanisms": sections.mechanisms(),
            "Estimands": sections.estimands(),
            "Methods": sections.methods(),
            "Performance measures": sections.performance_measures(),
            "Replications and precision": precision_section(run, summary, comparison, file),
        }
        self._blocks = [Block("Simulation study", "section")]
        for heading, blocks in contents.items():
            self._blocks += [Block(heading, "subsection"), *blocks]
        self.to_fill_in: list[str] = gaps_in(self._blocks)

    def to_markdown(self) -> str:
        """Return the draft as Markdown, with mathematics between dollar signs."""
        return as_markdown(self._blocks)

    def to_latex(self) -> str:
        """Return the draft as a LaTeX `section`, which needs no package."""
        body = as_latex(self._blocks)
        return latex.fallbacks(body) + body

    def __repr__(self) -> str:
        return self.to_markdown()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _files(self) -> dict[str, str]:
        """Return the draft's files by name. The LaTeX file is a whole document, which compiles alone."""
        return {"describe.md": self.to_markdown(), "describe.tex": latex.document(as_latex(self._blocks))}
