"""Every built-in study, in the order of the report."""

from collections.abc import Mapping
from typing import Any

from quantavg.studies import (
    bao,
    bao_simulation,
    beyond,
    gao,
    gao_simulation,
    lee_shin,
    lee_shin_simulation,
    lu_su,
    lu_su_simulation,
    own,
    tu,
    tu_simulation,
)
from quantavg.studies.study import Study

_MODULES = (
    lu_su, lu_su_simulation, lee_shin, lee_shin_simulation, bao, bao_simulation, tu, tu_simulation, gao,
    gao_simulation, beyond,
)  # fmt: skip
STUDIES: dict[str, Study] = {study.name: study for module in _MODULES for study in module.STUDIES}


def find_study(name: str, settings: Mapping[str, Any]) -> Study:
    """A built-in study, or the one that the user's settings declare."""
    return STUDIES[name] if name in STUDIES else own.own_study(name, settings)
