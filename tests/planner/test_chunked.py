from io import BytesIO

import pytest

from planner import chunked


class CutOff(BytesIO):
    def read(self, size):
        raise OSError("The client is gone.")


@pytest.mark.parametrize(("body", "status"), [(BytesIO(bytes(11)), "413"), (CutOff(), "400")])
def test_a_body_that_cannot_be_had_whole_never_reaches_the_site(monkeypatch, body, status):
    monkeypatch.setattr(chunked, "LARGEST_BODY", 10)
    site, answers = chunked.measuring_bodies(lambda *_: pytest.fail("It reached the site.")), []
    site({"HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": body}, lambda line, _: answers.append(line[:3]))
    assert answers == [status]
