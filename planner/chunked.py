"""Request bodies of unstated length, as .NET and other clients send them. Django alone would read them as empty."""

import json
from collections.abc import Iterable
from http import HTTPStatus
from tempfile import SpooledTemporaryFile
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

LARGEST_BODY = 110 * 2**20  # the largest upload, with room for its wrapping
_KEPT_IN_MEMORY = _PIECE = 2**20


def measuring_bodies(application: WSGIApplication) -> WSGIApplication:
    """Reads such a body to its end first, and hands it on with its length."""

    def measured(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if "chunked" not in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
            return application(environ, start_response)
        with SpooledTemporaryFile(_KEPT_IN_MEMORY) as body:
            try:
                while body.tell() <= LARGEST_BODY and (piece := environ["wsgi.input"].read(_PIECE)):
                    body.write(piece)
            except OSError:
                return _refuse(start_response, HTTPStatus.BAD_REQUEST, "The body could not be read to its end.")
            if body.tell() > LARGEST_BODY:
                return _refuse(start_response, HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "The body is too large.")
            environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
            del environ["HTTP_TRANSFER_ENCODING"]
            body.seek(0)
            return application(environ, start_response)

    return measured


def _refuse(start_response: StartResponse, status: HTTPStatus, detail: str) -> list[bytes]:
    start_response(f"{status.value} {status.phrase}", [("Content-Type", "application/json")])
    return [json.dumps({"detail": f"{detail} Nothing was changed."}).encode()]
