"""Settings, all from the environment. docs/deployment.md lists the variables."""

import re
from importlib.metadata import distribution
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy

from edgeworth import environment
from edgeworth.home import secret_key
from jobs import system

_home = environment.text("EDGEWORTH_HOME") or system.usual_home()
EDGEWORTH_HOME = Path(_home).expanduser().resolve()
EDGEWORTH_URL = environment.url("EDGEWORTH_URL", "https", "http").rstrip("/")
DATABASE_URL = environment.url("DATABASE_URL", "postgresql", "postgres")
REDIS_URL = environment.redis_url("REDIS_URL")

SECRET_KEY = environment.text("EDGEWORTH_SECRET_KEY") or lazy(secret_key, str)(EDGEWORTH_HOME)
DEBUG = False

INSTALLED_APPS = [
    "edgeworth",
    "frontend",
    "jobs",
    "labeling",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "rest_framework",
    "drf_spectacular",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "edgeworth.server.limits.RequestLimits",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "edgeworth.urls"
WSGI_APPLICATION = "edgeworth.wsgi.application"
TIME_ZONE = environment.time_zone("EDGEWORTH_TIME_ZONE")
USE_I18N = False
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Database

DATABASES: dict[str, Any] = {
    "default": environ.Env.db_url_config(DATABASE_URL)
    if DATABASE_URL
    else {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": EDGEWORTH_HOME / "edgeworth.sqlite3",
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # FULL: a label that was acknowledged survives a power cut. macOS needs fullfsync too.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON",
        },
    }
}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if DATABASE_URL:
    if not DATABASES["default"].get("NAME"):
        raise ImproperlyConfigured("DATABASE_URL must end in a database's name: /edgeworth")
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)

# Files

MEDIA_ROOT = EDGEWORTH_HOME / "files"
STORAGES: dict[str, Any] = {
    "default": environment.storage("EDGEWORTH_S3_BUCKET"),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
EDGEWORTH_MAX_UPLOAD_BYTES = environment.number("EDGEWORTH_MAX_UPLOAD_MB", 8192) * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 500
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "edgeworth.server.upload_handler.RestingFileHandler",
]

# Served from the installed packages, so there is no collectstatic step to forget.
STATIC_URL = "/static/"
_plotly = Path(str(distribution("plotly").locate_file("plotly/package_data")))
STATICFILES_DIRS = [("plotly", _plotly)]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.contrib.humanize.templatetags.humanize", "frontend.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "frontend.rendering.FormRenderer"

# Signing in

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25  # hours
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a lab shares one address
AXES_LOCKOUT_TEMPLATE = "errors/locked.html"
AXES_CLIENT_IP_CALLABLE = "edgeworth.server.limits.client_address"

# Security. An https EDGEWORTH_URL means that a TLS proxy stands in front.

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if EDGEWORTH_URL:
    _address = urlsplit(EDGEWORTH_URL)
    if not _address.hostname or _address.path:
        raise ImproperlyConfigured("EDGEWORTH_URL must be a host alone: https://example.org")
    ALLOWED_HOSTS.append(_address.hostname)
    CSRF_TRUSTED_ORIGINS = [EDGEWORTH_URL]
    if _address.scheme == "https":
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
        SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
        SECURE_SSL_HOST = _address.netloc
        SECURE_REDIRECT_EXEMPT = ["^health$"]
        SECURE_HSTS_SECONDS = 365 * 24 * 3600
        SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CSRF_FAILURE_VIEW = "frontend.views.errors.stale_form"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # plotly.js writes style elements
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# API

_api_rate = environment.text("EDGEWORTH_API_RATE", "500/second")
if not re.fullmatch(r"[1-9][0-9]*/(second|minute|hour|day)", _api_rate):
    raise ImproperlyConfigured("EDGEWORTH_API_RATE must be like 500/second or 1000/minute")
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "labeling.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["labeling.api.parsers.JSONParser"],
    "DEFAULT_SCHEMA_CLASS": "labeling.api.schema.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": _api_rate},
    "EXCEPTION_HANDLER": "labeling.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Edgeworth",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
}

# Jobs. The job row is the truth, so the broker keeps no results and may lose messages.

EDGEWORTH_SILENCE_SECONDS = environment.number("EDGEWORTH_SILENCE_SECONDS", 30)
EDGEWORTH_JOB_LIMIT_SECONDS = environment.number("EDGEWORTH_JOB_LIMIT_SECONDS", 3600)
# transport.py opens the embedded one by its path, which an address cannot hold in every case.
CELERY_BROKER_URL = REDIS_URL or f"sqla+sqlite:///{quote(EDGEWORTH_HOME.as_posix())}"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 2, "socket_timeout": 10, "max_retries": 0} if REDIS_URL else {}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_POOL = "prefork" if system.FORKS else "threads"  # see jobs/engine/spawned.py
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PROC_ALIVE_TIMEOUT = 60
CELERY_WORKER_LOST_WAIT = 0.1  # for a dead process's result, of which we have none

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "axes": {"level": "WARNING"},
    },
}
