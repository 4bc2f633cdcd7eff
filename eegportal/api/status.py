from ninja import Router

from eegportal.api.auth import ApiRequest
from eegportal.jobs.status import PortalStatus, current_status

router = Router(tags=["status"])


@router.get("", response=PortalStatus)
def get_status(request: ApiRequest) -> PortalStatus:
    """What is wrong with the installation, the workers, what they are doing, and the queue."""
    return current_status(for_admin=request.auth.is_admin)
