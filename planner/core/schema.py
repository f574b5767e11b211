"""The OpenAPI schema's account of refusals, which follow from a route's shape, so that no route can forget one."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from rest_framework.permissions import SAFE_METHODS

_DETAIL = {"type": "object", "properties": {"detail": {"type": "string"}}, "required": ["detail"]}
_BAD_INPUT = {"type": "object", "description": "Messages by field, a list in `errors`, or one message in `detail`."}
_OF_EVERY_ROUTE = {
    "400": "Bad input",
    "401": "No valid token",
    "403": "The role is too low",
    "404": "There is no such thing",
    "503": "The database does not answer",
}
_OF_A_WRITE = {
    "409": "It cannot be done as things stand",
    "413": "The body is too large",
    "415": "The body is of a type that this route does not read",
    "507": "The disk is full",
}


class SchemaWithRefusals(AutoSchema):
    def get_operation(self, *arguments: Any, **named: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*arguments, **named)
        if operation is None:
            return None
        refusals = _OF_EVERY_ROUTE | ({} if self.method in SAFE_METHODS else _OF_A_WRITE)
        responses = operation["responses"]
        for status in sorted({*refusals, *_OF_A_WRITE.keys() & responses.keys()}):
            if "content" not in responses.get(status, {}):
                content = {"application/json": {"schema": self._shape_of(status)}}
                responses[status] = {"description": (_OF_EVERY_ROUTE | _OF_A_WRITE)[status], "content": content}
        return operation

    def _shape_of(self, status: str) -> dict[str, Any]:
        name, shape = ("BadInput", _BAD_INPUT) if status == "400" else ("Refusal", _DETAIL)
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, shape, name)
        self.registry.register_on_missing(component)
        return component.ref
