"""The address at which the portal answers.

It is EEGPORTAL_PUBLIC_URL, or else EEGPORTAL_URL. As that is also the client's target, it may name
some other portal. So `eegportal up` answers a proxy at that host, but stays a local portal.
"""

import os
import sys

from eegportal.environment.address import Address

if sys.argv[1:2] == ["up"]:
    os.environ["_EEGPORTAL_UP"] = "1"  # For the processes that it starts.
STARTED_BY_UP = "_EEGPORTAL_UP" in os.environ
PUBLIC_URL_IS_CERTAIN = bool(os.environ.get("EEGPORTAL_PUBLIC_URL", "").strip())

ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
PUBLIC_URL = ""
HTTPS_ORIGIN = ""  # Plain requests for this host are redirected, even if others are not.

_variable = "EEGPORTAL_PUBLIC_URL" if PUBLIC_URL_IS_CERTAIN else "EEGPORTAL_URL"
if _text := os.environ.get(_variable, "").strip():
    _address = Address.parse(_text, _variable)
    ALLOWED_HOSTS.append(_address.host)
    CSRF_TRUSTED_ORIGINS = [_address.origin]
    if PUBLIC_URL_IS_CERTAIN or not STARTED_BY_UP:
        PUBLIC_URL = str(_address)
    if _address.secure:
        HTTPS_ORIGIN = _address.origin
        SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
        SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = bool(PUBLIC_URL)
        SECURE_SSL_HOST = _address.origin.removeprefix("https://")
        SECURE_REDIRECT_EXEMPT = [r"^healthz$"]  # Probes do not come through the proxy.
        if _address.path:  # HSTS would bind the whole host, which the portal shares with others.
            SILENCED_SYSTEM_CHECKS = ["security.W004"]
        else:
            SECURE_HSTS_SECONDS = 365 * 24 * 3600
            SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
