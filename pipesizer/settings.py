"""One settings file, driven by the environment. docs/deployment.md lists the variables."""

import csv
import os
import re
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from pipesizer.api.settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from pipesizer.audit.keys import read_private_key
from pipesizer.datadir import data_dir, stored_secret

_PACKAGE = Path(__file__).resolve().parent


def _url(name: str, *schemes: str) -> str:
    """The refusal does not repeat the value, which may hold a password."""
    value = os.environ.get(name, "").strip()
    if value and not value.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise ImproperlyConfigured(f"{name} must start with {schemes[0]}:// or {schemes[1]}://")
    try:
        _ = urlsplit(value).port
    except ValueError:
        raise ImproperlyConfigured(
            f"{name} is malformed. Percent-encode any punctuation in its password."
        ) from None
    return value


def _listed(name: str) -> list[str]:
    """Between commas. An item that holds a comma goes in double quotes."""
    line = os.environ.get(name, "").replace("\n", ",").replace("\r", "")
    items = next(csv.reader([line], skipinitialspace=True))
    return [item.strip() for item in items if item.strip()]


_DATABASE_URL = _url("DATABASE_URL", "postgres", "postgresql", "sqlite")

REDIS_URL = _url("REDIS_URL", "redis", "rediss")
SECRET_KEY = os.environ.get("PIPESIZER_SECRET_KEY") or stored_secret("secret-key", 50)
SIGNING_KEY = os.environ.get("PIPESIZER_SIGNING_KEY", "").strip()
if SIGNING_KEY and not read_private_key(SIGNING_KEY):
    raise ImproperlyConfigured(
        "PIPESIZER_SIGNING_KEY must be 64 hexadecimal digits, or an Ed25519 private key as PEM"
    )
TRUSTED_KEYS = os.environ.get("PIPESIZER_TRUSTED_KEYS", "").lower().replace(",", " ").split()
if not all(re.fullmatch(r"[0-9a-f]{64}", name) for name in TRUSTED_KEYS):
    raise ImproperlyConfigured(
        "PIPESIZER_TRUSTED_KEYS must list fingerprints of 64 hexadecimal digits, between commas"
    )
# Then every process that can reach the database has the same keys.
DATABASE_IN_DATA_DIR = not _DATABASE_URL
DEBUG = os.environ.get("PIPESIZER_DEBUG") == "1"

# A team installation is HTTPS-only unless its stated address says otherwise.
_ADDRESS = urlsplit(_url("PIPESIZER_URL", "https", "http"))
_HTTPS = _ADDRESS.scheme == "https" if _ADDRESS.scheme else bool(_DATABASE_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *filter(None, [_ADDRESS.hostname])]
CSRF_TRUSTED_ORIGINS = [f"{_ADDRESS.scheme}://{_ADDRESS.netloc}"] if _ADDRESS.netloc else []
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _HTTPS
SECURE_HSTS_SECONDS = 31_536_000 if _HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _HTTPS else None
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
    "rest_framework",
    "pipesizer.accounts",
    "pipesizer.audit",
    "pipesizer.catalogue",
    "pipesizer.projects",
    "pipesizer.records",
    "pipesizer.jobs",
    "pipesizer.portal",
    "pipesizer.api",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "pipesizer.guards.Guard",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "pipesizer.portal.middleware.PortalMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "pipesizer.urls"
WSGI_APPLICATION = "pipesizer.wsgi.application"

# A wheel carries the templates inside the package; a checkout has them beside it.
TEMPLATE_DIR = next(
    folder for folder in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if folder.is_dir()
)
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_DIR],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "pipesizer.guards.disk_notice",
            ],
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

_database: dict[str, Any] = (
    dict(dj_database_url.parse(_DATABASE_URL, conn_max_age=60, conn_health_checks=True))
    if _DATABASE_URL
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir() / "pipesizer.sqlite3"}
)
if _database["ENGINE"].endswith("sqlite3"):
    _database["ENGINE"] = "pipesizer.queued_sqlite"
    _database["CONN_MAX_AGE"] = None
    _database["OPTIONS"] = {
        # A deferred transaction that later writes fails at once, whatever the timeout.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;",
    }
else:
    _database["ENGINE"] = "pipesizer.pooled_postgresql"
    _database["OPTIONS"] = {"connect_timeout": 10} | _database.get("OPTIONS", {})
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}"}
    for name in ("MinimumLengthValidator", "CommonPasswordValidator")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "sign-in"
LOGIN_REDIRECT_URL = "projects"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]

# By name and not by address: behind a proxy, the whole company has one address.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "people/locked.html"
AXES_WHITELIST_CALLABLE = "pipesizer.portal.people.lock_out.is_company_sign_in"
AXES_USERNAME_CALLABLE = "pipesizer.portal.people.lock_out.attempted_name"

KNOX_TOKEN_MODEL = "accounts.Token"
REST_KNOX = {"AUTH_HEADER_PREFIX": "Bearer"}
# Its one model is swapped for ours.
MIGRATION_MODULES = {"knox": None}

OIDC_ISSUER = _url("PIPESIZER_OIDC_ISSUER", "https", "http")
OIDC_RP_CLIENT_ID = os.environ.get("PIPESIZER_OIDC_CLIENT_ID", "")
OIDC_RP_CLIENT_SECRET = os.environ.get("PIPESIZER_OIDC_CLIENT_SECRET", "")
OIDC_RP_SCOPES = " ".join(["openid profile email", *_listed("PIPESIZER_OIDC_EXTRA_SCOPES")])
OIDC_ALLOWED_DOMAINS = [name.lower() for name in _listed("PIPESIZER_OIDC_ALLOWED_DOMAINS")]
if not all(re.fullmatch(r"(\*\.)?[a-z0-9-]+(\.[a-z0-9-]+)*", one) for one in OIDC_ALLOWED_DOMAINS):
    raise ImproperlyConfigured(
        "PIPESIZER_OIDC_ALLOWED_DOMAINS must list domains such as example.com or *.example.com, "
        "between commas"
    )
OIDC_ALLOWED_GROUPS = _listed("PIPESIZER_OIDC_ALLOWED_GROUPS")
OIDC_GROUPS_CLAIM = os.environ.get("PIPESIZER_OIDC_GROUPS_CLAIM", "").strip() or "groups"
OIDC_AUTHENTICATION_CALLBACK_URL = "company-callback"
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10
if OIDC_ISSUER:
    AUTHENTICATION_BACKENDS.append("pipesizer.portal.people.company.CompanyBackend")

SITE_ADDRESS = f"{_ADDRESS.scheme}://{_ADDRESS.netloc}" if _ADDRESS.netloc else ""
_MAIL_PORTS = {"smtp+tls": 587, "smtps": 465, "smtp": 25}
_MAIL = urlsplit(_url("PIPESIZER_MAIL_URL", *_MAIL_PORTS))
EMAIL_HOST = _MAIL.hostname or ""
EMAIL_PORT = _MAIL.port or _MAIL_PORTS.get(_MAIL.scheme, 25)
EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = unquote(_MAIL.username or ""), unquote(_MAIL.password or "")
EMAIL_USE_TLS, EMAIL_USE_SSL = _MAIL.scheme == "smtp+tls", _MAIL.scheme == "smtps"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("PIPESIZER_MAIL_FROM", "").strip()
if _MAIL.scheme and not (EMAIL_HOST and "@" in DEFAULT_FROM_EMAIL):
    raise ImproperlyConfigured(
        "PIPESIZER_MAIL_URL needs a host, and PIPESIZER_MAIL_FROM an address"
    )

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = "UTC"

# A 50 MB file and the form around it.
LARGEST_REQUEST = DATA_UPLOAD_MAX_MEMORY_SIZE = 51 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
