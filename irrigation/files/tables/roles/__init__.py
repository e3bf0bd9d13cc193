"""The kinds of table. Each file here declares one as `TABLE`, and the file's name is the role's.

To add one, write such a file, with `fields=tuple(specs(TheDataclass).values())`. Its headers, units, mapping and
preview follow. A file here may import `role` and `vocabulary`, but no reader.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules

from irrigation.files.tables.role import TableSpec

_DECLARED = {module.name: import_module(f"{__name__}.{module.name}").TABLE for module in iter_modules(__path__)}
ROLES: Mapping[str, TableSpec] = dict(sorted(_DECLARED.items(), key=lambda role: role[1].order))
