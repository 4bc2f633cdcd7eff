"""The home, the apps and the pages."""

import os
from pathlib import Path

from django.utils.functional import lazy

from eegportal import home

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the checkout's top-level folder inside the package.
TEMPLATE_FOLDER = (PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent) / "templates"

HOME = home.locate()
BONN = os.environ.get("EEGPORTAL_BONN")
MIRROR = os.environ.get("EEGPORTAL_MIRROR")
OFFLINE = os.environ.get("EEGPORTAL_OFFLINE", "").lower() in ("1", "true", "yes")

DEBUG = False
# Lazy, so that commands that store nothing do not create a home.
SECRET_KEY = os.environ.get("EEGPORTAL_SECRET_KEY") or lazy(home.secret_key, str)(HOME)

INSTALLED_APPS = [
    "eegportal.portal",
    "eegportal.api",
    "eegportal.leaderboards",
    "eegportal.papers",
    "eegportal.catalogue",
    "eegportal.scans",
    "eegportal.sweeps",
    "eegportal.review",
    "eegportal.viewer",
    "eegportal.runs",
    "eegportal.methods",
    "eegportal.datasets",
    "eegportal.jobs",
    "eegportal.accounts",
    "eegportal.ui",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "ninja",
]

MIDDLEWARE = [
    "eegportal.portal.serving.proxy.behind_proxy",
    "django.middleware.security.SecurityMiddleware",
    "eegportal.ui.assets.AssetMiddleware",
    "eegportal.portal.failures.web.ExplainFailuresMiddleware",
    "eegportal.datasets.receiving.refuse_large_uploads",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "eegportal.accounts.middleware.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "eegportal.urls"
WSGI_APPLICATION = "eegportal.wsgi.application"
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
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
TIME_ZONE = "UTC"
USE_I18N = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
}
