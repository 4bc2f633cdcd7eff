import os

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "eegportal.settings")
application = get_wsgi_application()

if settings.PUBLIC_URL and not settings.STARTED_BY_UP:
    from eegportal.portal.installation import forget_port  # Its models need the apps loaded.

    forget_port()
