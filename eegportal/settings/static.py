"""Scripts and styles."""

from importlib.resources import files

from eegportal.settings.storage import STORAGES

STATIC_URL = "/static/"  # The storage puts the portal's own path before it.
STATICFILES_DIRS = [("plotly", str(files("plotly") / "package_data"))]
STORAGES["staticfiles"] = {"BACKEND": "eegportal.ui.assets.VersionedStorage"}
WHITENOISE_USE_FINDERS = True  # Served from the installed packages, with no collectstatic step.
