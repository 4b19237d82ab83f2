"""Lu and Su."""

from quantavg.papers.lu_su import empirical, simulation

STUDIES = (*empirical.STUDIES, *simulation.STUDIES)
