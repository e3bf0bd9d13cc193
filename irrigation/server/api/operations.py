"""Each operation is declared once; its token check, its parsing and its OpenAPI description follow from that."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import wraps
from typing import Any, TypeVar, get_args, get_type_hints

from flask import Blueprint, Flask, Response, abort, current_app, g, jsonify, request
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from irrigation.dashboard.access import manager_only, public, services
from irrigation.dashboard.address import calendar_day
from irrigation.files.exports import FORMATS
from irrigation.language import Message
from irrigation.server.api.parsing import parse
from irrigation.server.api.shapes import Error
from irrigation.server.responses import Denied
from irrigation.store import Refused, User
from irrigation.store.scenarios import checked_day

MAX_BODY_BYTES = 64 * 2**20
PARAMETER = re.compile(r"<(int:)?(\w+)>")
REFUSALS = {
    "401": "The token is missing, wrong or revoked.",
    "403": "The token may only read.",
    "404": "There is no such thing.",
    "422": "The data cannot be used; `problems` says why.",
    "503": "The storage is full or unreachable. Nothing was changed.",
}

View = TypeVar("View", bound=Callable[..., BaseModel | Response])

blueprint = Blueprint("api", __name__, url_prefix="/api/v1")


@blueprint.get("/openapi.json")
@public
def describe() -> Response:
    return jsonify(openapi(current_app))


@blueprint.route("/<path:_rest>", methods=["GET", "POST"])
@public
def unknown(_rest: str) -> Response:
    """Or else Dash would answer with its page."""
    abort(404)


@dataclass(frozen=True)
class Operation:
    summary: str
    status: int
    body: type[BaseModel] | None
    answer: type[BaseModel]
    gives_file: bool


def operation(method: str, rule: str, status: int = 200) -> Callable[[View], View]:
    """The view's docstring is the summary, its `body` argument the request, and its return type the answer."""

    def register(view: View) -> View:
        types = get_type_hints(view)
        shape, *file = get_args(types["return"]) or [types["return"]]
        declared = Operation(view.__doc__ or "", status, types.get("body"), shape, bool(file))

        def answer(**arguments: Any) -> Response:
            if "day" in arguments:
                arguments["day"] = _day(arguments["day"])
            if declared.body:
                request.max_content_length = MAX_BODY_BYTES
                arguments["body"] = parse(declared.body, request.get_data())
            if isinstance(given := view(**arguments), Response):
                return given
            return Response(given.model_dump_json(), status, mimetype="application/json")

        @public
        @wraps(view)
        def checked(**arguments: Any) -> Response:
            g.user = _bearer()
            return (answer if method == "GET" else manager_only(answer))(**arguments)

        checked.operation = declared  # type: ignore[attr-defined]
        blueprint.add_url_rule(rule, view_func=checked, methods=[method])
        return view

    return register


def openapi(server: Flask) -> dict[str, Any]:
    paths: dict[str, Any] = {}
    models: dict[type[BaseModel], None] = {Error: None}
    for rule in server.url_map.iter_rules():
        if declared := getattr(server.view_functions[rule.endpoint], "operation", None):
            (method,) = set(rule.methods or ()) - {"HEAD", "OPTIONS"}
            described = {"operationId": rule.endpoint.partition(".")[2], **_described(declared, rule.rule)}
            paths.setdefault(PARAMETER.sub(r"{\2}", rule.rule), {})[method.lower()] = described
            models |= dict.fromkeys(filter(None, (declared.body, declared.answer)))
    _, schemas = models_json_schema(
        [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "Irrigation schedules", "version": "1"},
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _described(declared: Operation, rule: str) -> dict[str, Any]:
    texts = {"day": {"type": "string", "format": "date"}, "format": {"type": "string", "enum": list(FORMATS)}}
    described: dict[str, Any] = {
        "summary": declared.summary,
        "parameters": [
            {"name": name, "in": "path", "required": True, "schema": texts.get(name, {"type": "integer"})}
            for _, name in PARAMETER.findall(rule)
        ],
        "responses": {
            str(declared.status): {"description": "Done.", **_content(declared.answer)},
            **{status: {"description": meaning, **_content(Error)} for status, meaning in REFUSALS.items()},
        },
    }
    if declared.gives_file:
        described["responses"]["200"] = {"description": "The file.", "content": {"*/*": {}}}
    if declared.body:
        described["requestBody"] = {"required": True, **_content(declared.body)}
    return described


def _content(model: type[BaseModel]) -> dict[str, Any]:
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{model.__name__}"}}}}


def _bearer() -> User:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    token = services().store.api_tokens.find(secret.strip()) if scheme.lower() == "bearer" else None
    if token is None:
        raise Denied(401, Message("Send a valid token in the header “Authorization: Bearer …”."))
    return User(f"API: {token.name}", token.role)


def _day(text: str) -> date:
    if (day := calendar_day(text)) is None:
        raise Refused(Message("Write the day as year-month-day, such as 2027-06-30."))
    return checked_day(day)
