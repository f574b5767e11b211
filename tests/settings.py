"""The site's settings, for tests and the type checker: they touch no data folder and no broker."""

import os
from unittest import mock

with mock.patch.dict(os.environ, ORDO_SECRET_KEY="for tests only", ORDO_DATA_DIR=os.devnull):
    from planner.settings import *  # noqa: F403

CELERY_BROKER_URL = "memory://"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of all static files
