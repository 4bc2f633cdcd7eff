"""How much the storage may hold of what can be computed again."""

from eegportal.settings.jobs import _positive

FEATURE_CACHE_MEGABYTES = _positive("EEGPORTAL_FEATURE_CACHE_MEGABYTES", 5000)
