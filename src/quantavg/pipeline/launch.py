"""Run a job in a Python that has the dependencies but not quantavg, as under `--use-conda`: `python -P launch.py`.

Only this package is taken from here. Putting its folder on the path would bring its neighbours too.
"""

import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    specification = spec_from_file_location("quantavg", Path(__file__).resolve().parents[1] / "__init__.py")
    assert specification is not None and specification.loader is not None
    sys.modules["quantavg"] = module_from_spec(specification)
    specification.loader.exec_module(sys.modules["quantavg"])
    runpy.run_module("quantavg.pipeline.jobs", run_name="__main__")
