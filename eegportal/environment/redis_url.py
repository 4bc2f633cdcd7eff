"""``REDIS_URL``, checked and made ready for Kombu. No message shows it, for its password."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
CHOICES = {
    "ssl_cert_reqs": ("required", "optional", "none"),
    "ssl_check_hostname": ("true", "false"),
}
OPTIONS = {
    "redis": ("credential_provider",),
    "rediss": (*FILES, *CHOICES, "ssl_password", "credential_provider"),
    "redis+socket": ("virtual_host", "credential_provider"),
}
MALFORMED = (
    "REDIS_URL must look like redis://HOST:6379/0 or rediss://USER:PASSWORD@HOST:6379/0, "
    "with any punctuation in the password percent-encoded."
)


def broker_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ImproperlyConfigured(MALFORMED) from None
    if parts.scheme == "redis+socket":
        whole = bool(parts.path.strip("/"))
    else:
        whole = bool(parts.hostname and port != 0 and re.fullmatch(r"(/[0-9]*)?", parts.path))
    # Kombu would take a semicolon for the start of a second address.
    if parts.scheme not in OPTIONS or not whole or re.search(r"[\s;#]", url):
        raise ImproperlyConfigured(MALFORMED)
    options = dict(parse_qsl(parts.query, keep_blank_values=True))
    options = {name: _option(parts.scheme, name, value) for name, value in options.items()}
    if parts.scheme != "rediss":
        return url
    # Kombu's own default is to accept any certificate.
    verified = options.setdefault("ssl_cert_reqs", "required") != "none"
    options.setdefault("ssl_check_hostname", str(verified).lower())
    return parts._replace(query=urlencode(options)).geturl()


def _option(scheme: str, name: str, value: str) -> str:
    if name not in OPTIONS[scheme]:
        advice = ", which needs rediss://" if name in OPTIONS["rediss"] else ""
        raise ImproperlyConfigured(f"REDIS_URL cannot take the option “{name}”{advice}.")
    if name in FILES:
        path = Path(value).absolute()  # Workers run in the home.
        if not value or not path.exists():
            raise ImproperlyConfigured(f"REDIS_URL gives “{value}” as {name}, which is not there.")
        return str(path)
    if name in CHOICES:
        value = value.lower().removeprefix("cert_")
        if value not in CHOICES[name]:
            raise ImproperlyConfigured(f"{name} in REDIS_URL must be {' or '.join(CHOICES[name])}.")
    return value
