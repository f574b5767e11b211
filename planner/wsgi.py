import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from planner.chunked import measuring_bodies

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "planner.settings")

application = measuring_bodies(get_wsgi_application())
reverse("login")  # imports every view now, rather than during somebody's first request
