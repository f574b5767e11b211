"""Settings. All that differs between sites comes from the environment; docs/administration.md lists it."""

from importlib.util import find_spec
from pathlib import Path

import environ

from planner import environment
from planner.cores import usable_cores
from planner.data_folder import DataFolder
from planner.releases import this_release
from planner.servers.postgres import forget_other_servers

env = environ.Env()
_data = DataFolder.from_environment()
_embedded = _data.addresses()
_package = Path(__file__).resolve().parent
_assets = _package / "_assets" if (_package / "_assets").is_dir() else _package.parent
_plotly = Path(find_spec("plotly").origin).parent / "package_data"  # type: ignore[union-attr, arg-type]

DATA_DIR = _data.path
CORES = usable_cores()
SECRET_KEY = env.str("ORDO_SECRET_KEY", "") or _data.secret_key()
DEBUG = environment.flag("ORDO_DEBUG")
ALLOWED_HOSTS = [*environment.host_names("ORDO_ALLOWED_HOSTS"), "localhost", "127.0.0.1", "[::1]"]

if environment.flag("ORDO_HTTPS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    AXES_CLIENT_IP_CALLABLE = "planner.core.logins.address_behind_proxy"
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_htmx",
    "drf_spectacular",
    "rest_framework",
    "planner.apps.SiteConfig",
    "planner.core",
    "inventory",
    "scheduling",
    "scheduling.floor",
]

MIDDLEWARE = [
    "planner.core.middleware.request_id",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "planner.core.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "planner.core.middleware.AccessMiddleware",
    "axes.middleware.AxesMiddleware",
]

DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # a changeover matrix
DATA_UPLOAD_MAX_NUMBER_FILES = 1000

ROOT_URLCONF = "planner.urls"
WSGI_APPLICATION = "planner.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "planner.core.forms.Renderer"

# Files are served from where they are installed, so there is nothing to collect.
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("plotly", _plotly)]
WHITENOISE_USE_FINDERS = True

_database_url = environment.text("DATABASE_URL") or _embedded.get("DATABASE_URL", "postgres:///ordo")
if _database_url == _embedded.get("DATABASE_URL"):
    forget_other_servers()
DATABASES = {"default": {**env.db_url_config(_database_url), "CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}}
DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "/"
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = 0.25  # hours
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "core/locked_out.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False  # so that the quarter of an hour is true

LANGUAGE_CODE = "en"
TIME_ZONE = "UTC"
USE_TZ = True
FORMAT_MODULE_PATH = "planner.formats"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "planner.core.api.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["planner.core.api.StatedAccess"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "planner.core.paging.ApiPages",
    "DEFAULT_SCHEMA_CLASS": "planner.core.schema.SchemaWithRefusals",
    "DEFAULT_PARSER_CLASSES": [
        "planner.core.bodies.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "EXCEPTION_HANDLER": "planner.core.bodies.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Ordo",
    "DESCRIPTION": "Upload a snapshot, compute variants, publish a plan and export it.",
    "VERSION": this_release(),
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "EventKindEnum": "scheduling.floor.api.KINDS",
        "DecisionKindEnum": "scheduling.api.decisions.KINDS",
    },
}

# PostgreSQL holds the truth and the broker only wakes workers, so nothing waits long for it or keeps results in it.
CELERY_BROKER_URL = environment.text("REDIS_URL") or _embedded.get("REDIS_URL", "redis://localhost:6379/0")
CELERY_BROKER_USE_SSL = environment.broker_tls(CELERY_BROKER_URL)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_timeout": 5}
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0}
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_DISABLE_PREFETCH = True
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = True
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_BEAT_SCHEDULE = {  # kept by planner.celery.Clock
    "sweep": {"task": "scheduling.sweep", "schedule": 10, "options": {"expires": 60}},
    "expire": {"task": "scheduling.expire", "schedule": 900, "options": {"expires": 900}},
    "tidy": {"task": "core.tidy", "schedule": 3600, "options": {"expires": 3600}},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(subject)s] %(name)s: %(message)s"}},
    "filters": {"subject": {"()": "planner.core.logs.NameTheSubject"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["subject"]}},
    "root": {"handlers": ["console"], "level": environment.log_level("ORDO_LOG_LEVEL")},
    "loggers": {"django.request": {"level": "ERROR"}, "axes.apps": {"level": "WARNING"}, "numba": {"level": "WARNING"}},
}
