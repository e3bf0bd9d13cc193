"""Each operation is declared once; its token check, its parsing and its OpenAPI description follow from that."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, get_type_hints

from flask import Blueprint, Flask, Response, g, request
from pydantic import BaseModel, ValidationError
from pydantic.json_schema import models_json_schema

from irrigation.dashboard.access import manager_only, public, services
from irrigation.district import InputError, Problem
from irrigation.language import Message
from irrigation.server.api.shapes import Error
from irrigation.server.responses import Denied
from irrigation.store import User

MAX_BODY_BYTES = 64 * 2**20
PARAMETER = re.compile(r"<(int:)?(\w+)>")
REFUSALS = {
    "401": "The token is missing, wrong or revoked.",
    "403": "The token may only read.",
    "404": "There is no such thing.",
    "422": "The data cannot be used; `problems` says why.",
    "503": "The storage is full or unreachable. Nothing was changed.",
}

View = Callable[..., BaseModel]


@dataclass(frozen=True)
class Operation:
    summary: str
    status: int
    body: type[BaseModel] | None
    answer: type[BaseModel]


def operation(blueprint: Blueprint, method: str, rule: str, status: int = 200) -> Callable[[View], View]:
    """The view's docstring is the summary, its `body` argument the request, and its return type the answer."""

    def register(view: View) -> View:
        types = get_type_hints(view)
        declared = Operation(view.__doc__ or "", status, types.get("body"), types["return"])

        def answer(**arguments: Any) -> Response:
            if declared.body:
                arguments["body"] = _parsed(declared.body)
            return Response(view(**arguments).model_dump_json(), status, mimetype="application/json")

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
    day = {"type": "string", "format": "date"}
    described = {
        "summary": declared.summary,
        "parameters": [
            {"name": name, "in": "path", "required": True, "schema": {"type": "integer"} if is_number else day}
            for is_number, name in PARAMETER.findall(rule)
        ],
        "responses": {
            str(declared.status): {"description": "Done.", **_content(declared.answer)},
            **{status: {"description": meaning, **_content(Error)} for status, meaning in REFUSALS.items()},
        },
    }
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


def _parsed(model: type[BaseModel]) -> BaseModel:
    request.max_content_length = MAX_BODY_BYTES
    try:
        return model.model_validate_json(request.get_data())
    except ValidationError as error:
        raise InputError(
            Problem(Message("{field}: {cause}", field=".".join(map(str, found["loc"])) or "JSON", cause=found["msg"]))
            for found in error.errors()
        ) from error
