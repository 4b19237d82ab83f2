"""Bao, Cai, Sun and Wang."""

from quantavg.papers.bao import empirical, simulation

STUDIES = (*empirical.STUDIES, *simulation.STUDIES)
