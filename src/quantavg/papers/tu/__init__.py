"""Tu, Yang and Guo."""

from quantavg.papers.tu import empirical, simulation

STUDIES = (*empirical.STUDIES, *simulation.STUDIES)
