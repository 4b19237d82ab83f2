"""Questions that the papers do not ask."""

from quantavg.papers.beyond import optimality, studies, wide

STUDIES = (*studies.STUDIES, optimality.STUDY, wide.STUDY)
