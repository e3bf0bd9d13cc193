"""Names, calls, commands and columns of release 105ad20. More may be added; none of these may go or change."""

import inspect

import pytest

from irrigation import Result, Turn, planning
from irrigation.cli import build_parser
from irrigation.district.synthetic import generate
from tests.released import surface

BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def broken_calls(before, now):
    """Why a call that fitted the parameters `before` may fail, or mean something else, with those of `now`."""
    if before is None:
        return
    if now is None:
        yield "cannot be called"
        return
    kinds, named = {kind for _, kind, _ in now}, {name: (at, *rest) for at, (name, *rest) in enumerate(now)}
    for position, (name, kind, default) in enumerate(before):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"no longer takes any number of {name}"
        elif name not in named:
            if "VAR_KEYWORD" not in kinds or (kind in BY_POSITION and "VAR_POSITIONAL" not in kinds):
                yield f"lost {name}"
        else:
            at, new_kind, new_default = named[name]
            if kind in BY_POSITION and (at, new_kind) not in ((position, kind), (position, BY_POSITION[1])):
                yield f"moved {name}"
            if default is not None and (new_default is None or default not in ("…", new_default)):
                yield f"changed the default of {name} from {default} to {new_default}"
    known = {name for name, _, _ in before}
    for name, kind, default in now:
        if name not in known and default is None and not kind.startswith("VAR_"):
            yield f"now needs {name}"


def broken_uses(before, thing):
    now = surface.describe(thing)
    yield from broken_calls(before.get("call"), surface.parameters(thing))
    for name, value in before.get("members", {}).items():
        if now.get("members", {}).get(name) != value:
            yield f"lost the member {name}"
    for name in before.get("attributes", ()):
        if name not in now.get("attributes", ()) and not hasattr(thing, name):
            yield f"lost the attribute {name}"
        elif name in before["methods"]:
            calls = broken_calls(before["methods"][name], surface.parameters(getattr(thing, name, None)))
            yield from (f"{name}() {cause}" for cause in calls)


def test_every_exported_name_is_there_and_takes_the_same_calls(recorded):
    names = recorded("names.json")
    assert set(names) - set(surface.exported_names()) == set()
    broken = [f"{path} {why}" for path, before in names.items() for why in broken_uses(before, surface.look_up(path))]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("changed", "causes"),
    [
        (lambda a, b=1, new=0, *, c=2, more=3: None, []),
        (lambda a, *, c=2: None, ["lost b"]),
        (lambda a, new=0, b=1, *, c=2: None, ["moved b"]),
        (lambda a, b=1, *, c=3: None, ["changed the default of c from 2 to 3"]),
        (lambda a, b=1, *, c=2, new: None, ["now needs new"]),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else "",
)
def test_a_changed_call_is_noticed(changed, causes):
    before = surface.parameters(lambda a, b=1, *, c=2: None)
    assert list(broken_calls(before, surface.parameters(changed))) == causes


def test_every_command_keeps_its_arguments_and_flags(recorded):
    now = surface.commands(build_parser())
    for command, before in recorded("commands.json").items():
        positional, flags, count = now[command]["positional"], now[command]["flags"], len(before["positional"])
        assert len(positional) >= count and set(positional[count:]) <= {"?", "*"}, command
        assert all(new in (old, "?") for old, new in zip(before["positional"], positional, strict=False)), command
        assert set(before["flags"]) - set(flags) == set(), command
        for flag, (values, choices, required) in flags.items():
            old_values, old_choices, was_required = before["flags"].get(flag, (values, choices, False))
            assert values == old_values and required <= was_required, (command, flag)
            assert not choices or set(old_choices) <= set(choices), (command, flag)


def test_every_export_keeps_its_columns_in_their_order(recorded):
    district = planning.apply_changes(generate(hydrants=24, sectors=1, seed=4), [planning.SetPump("S01", 35, 0.7)])
    district = district.with_settings(tariff_per_kwh=(0.09, 0.09, 0.19, 0.15, 0.21), first_hour=6.5)
    now = surface.export_columns(Result(district, {district.requests[0].hydrant: Turn(1, 1)}))
    for table, columns in recorded("columns.json").items():
        assert [column for column in now[table] if column in columns] == columns, table
