"""Scripts and styles."""

from importlib.resources import files

STATIC_URL = "/static/"  # The storage puts the portal's own path before it.
STATICFILES_DIRS = [("plotly", str(files("plotly") / "package_data"))]
WHITENOISE_USE_FINDERS = True  # Served from the installed packages, with no collectstatic step.
