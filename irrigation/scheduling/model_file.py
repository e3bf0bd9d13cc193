"""The model as an LP or MPS file, for any solver."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

FORMATS = {"lp": ProblemFormat.cpxlp, "mps": ProblemFormat.mps}
LONGEST_NAME = 200  # solvers allow 255, and the writers add to it


def write_model(model: pyo.ConcreteModel, path: Path, format: str) -> None:
    """Names keep the district's ids as far as the formats' few characters allow, and never collide."""
    taken: set[str] = set()

    def label(component: Any) -> str:
        index = component.index() if component.parent_component().is_indexed() else ""
        text = unicodedata.normalize("NFKD", "_".join(map(str, index if isinstance(index, tuple) else [index])))
        text = re.sub(r"\W", "_", text.encode("ascii", "ignore").decode())[:LONGEST_NAME]
        name = component.parent_component().local_name + (f"({text})" if text else "")
        name += f"_{len(taken)}" * (name in taken)
        taken.add(name)
        return name

    model.write(str(path), format=FORMATS[format], io_options={"labeler": label})
