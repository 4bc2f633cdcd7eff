"""Users, their sessions, and what their browsers may load."""

from csp.constants import NONE, SELF, UNSAFE_INLINE

from eegportal.settings.base import MIDDLEWARE

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "UserAttributeSimilarity")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign-in"
LOGIN_REDIRECT_URL = "leaderboards:board"
# Cookies ignore ports, so Django's usual names would clash with other local projects.
SESSION_COOKIE_NAME = "eegportal_session"
CSRF_COOKIE_NAME = "eegportal_csrf"

MIDDLEWARE.insert(2, "csp.middleware.CSPMiddleware")  # Early, so that it covers refusals too.
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF, UNSAFE_INLINE],  # Plotly writes its own styles into the page.
        "img-src": [SELF, "data:", "blob:"],  # Plotly draws heat maps and downloads through these.
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
