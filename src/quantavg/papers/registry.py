"""Every built-in study, in the order of the report."""

from quantavg.evaluation.study import Study
from quantavg.papers import bao, beyond, gao, lee_shin, lu_su, tu

PAPERS = (lu_su, lee_shin, bao, tu, gao, beyond)
STUDIES: dict[str, Study] = {study.name: study for paper in PAPERS for study in paper.STUDIES}
