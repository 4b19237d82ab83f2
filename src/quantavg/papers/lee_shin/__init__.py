"""Lee and Shin."""

from quantavg.papers.lee_shin import empirical, simulation

STUDIES = (*empirical.STUDIES, *simulation.STUDIES)
