"""Questions that the papers do not ask."""

from quantavg.papers.beyond import studies

STUDIES = studies.STUDIES
