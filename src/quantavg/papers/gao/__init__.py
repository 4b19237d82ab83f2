"""Gao, Zhang, Wang and Zou."""

from quantavg.papers.gao import empirical, simulation

STUDIES = (*empirical.STUDIES, *simulation.STUDIES)
