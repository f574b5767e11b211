"""Values that JSON can spell, but that no field or column can hold. They are bad input, on whichever route."""

import json
import logging
from collections.abc import Mapping
from typing import IO, Any

from django.db import DataError
from rest_framework import exceptions, parsers
from rest_framework.response import Response

log = logging.getLogger(__name__)


class JSONParser(parsers.JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            content = super().parse(stream, media_type, parser_context)
            json.dumps(content, allow_nan=False, ensure_ascii=False).encode()
        except RecursionError:
            raise exceptions.ParseError("The JSON is nested too deeply.") from None
        except UnicodeError:
            raise exceptions.ParseError("The JSON holds half of a surrogate pair, which is no character.") from None
        except ValueError:
            raise exceptions.ParseError("The JSON holds a number that is too large.") from None
        return content


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # which reads the settings that name this module

    if isinstance(error, DataError):
        log.info("The database refused a value: %s", error)
        error = exceptions.ParseError("A value holds a NUL character, or is out of range.")
    return exception_handler(error, context)
