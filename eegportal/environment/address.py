"""The address at which people open a portal, as a setting gives it."""

import re
from typing import NamedTuple, Self
from urllib.parse import quote, unquote

from django.core.exceptions import ImproperlyConfigured

FORM = re.compile(
    r"(?P<scheme>https?)://([^/@\s]*@)?(?P<host>[\w.-]+|\[[0-9a-f:]+\])(?P<port>:\d{1,5})?"
    r"(?P<path>(/(?!\.\.?(/|$))[^/\\?#;\s]+)*)",
    re.IGNORECASE,
)


class Address(NamedTuple):
    host: str
    origin: str
    """Scheme, host and port, as a browser sends them."""
    path: str
    """Empty, or such as ``/eeg``. It is not percent-encoded."""

    @classmethod
    def parse(cls, text: str, variable: str = "EEGPORTAL_PUBLIC_URL") -> Self:
        if not (parts := FORM.fullmatch(text.strip().rstrip("/").removesuffix("/api/v1"))):
            raise ImproperlyConfigured(
                f"{variable} must be an address such as https://eeg.example.org or "
                f"https://example.org/eeg, not “{text}”."
            )
        scheme, host = parts["scheme"].lower(), parts["host"].lower()
        port = (parts["port"] or "").removesuffix(":443" if scheme == "https" else ":80")
        return cls(host, f"{scheme}://{host}{port}", unquote(parts["path"]))

    @property
    def secure(self) -> bool:
        return self.origin.startswith("https:")

    def __str__(self) -> str:
        return self.origin + quote(self.path, safe="/~:@!$&'()*+,=")
