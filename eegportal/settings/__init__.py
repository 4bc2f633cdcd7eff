"""Settings for every installation. The environment chooses between laptop and team server."""

from eegportal.settings.accounts import *  # noqa: F403
from eegportal.settings.base import *  # noqa: F403
from eegportal.settings.hosting import *  # noqa: F403
from eegportal.settings.imports import *  # noqa: F403
from eegportal.settings.jobs import *  # noqa: F403
from eegportal.settings.static import *  # noqa: F403
from eegportal.settings.storage import *  # noqa: F403
from eegportal.settings.tidying import *  # noqa: F403
