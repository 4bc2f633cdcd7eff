"""The environment variables that the portal reads, so that a mistyped one can be pointed out."""

import os
import re
from dataclasses import fields

from analysis.readers.files.limits import Limits, variable

KNOWN = {
    "EEGPORTAL_BONN",
    "EEGPORTAL_FEATURE_CACHE_MEGABYTES",
    "EEGPORTAL_HOME",
    "EEGPORTAL_IMPORT_FOLDERS",
    "EEGPORTAL_JOB_MEGABYTES",
    "EEGPORTAL_JOB_SECONDS",
    "EEGPORTAL_LEASE_SECONDS",
    "EEGPORTAL_SPLIT_SECONDS",
    "EEGPORTAL_MIRROR",
    "EEGPORTAL_OFFLINE",
    "EEGPORTAL_PUBLIC_URL",
    "EEGPORTAL_S3_ENDPOINT",
    "EEGPORTAL_SECRET_KEY",
    "EEGPORTAL_START_METHOD",
    "EEGPORTAL_STORAGE",
    "EEGPORTAL_TOKEN",
    "EEGPORTAL_URL",
    "EEGPORTAL_WORKERS",
    *(variable(each.name) for each in fields(Limits)),
}
# Kubernetes sets these for every service whose name begins with "eegportal".
SERVICE_LINK = re.compile(r"_SERVICE_(HOST|PORT)|_PORT($|_\d)")


def unknown() -> list[str]:
    in_cluster = "KUBERNETES_SERVICE_HOST" in os.environ
    return sorted(
        name
        for name in os.environ.keys() - KNOWN
        if re.match(r"EEG_?PORTAL_(?!TEST_)", name, re.IGNORECASE)
        and not (in_cluster and SERVICE_LINK.search(name))
    )
