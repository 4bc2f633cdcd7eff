"""What kind of disk a folder is on. The folder need not exist yet."""

import os
from pathlib import Path

import psutil

NETWORK_FILESYSTEMS = {
    *("nfs", "nfs4", "cifs", "smb3", "smbfs", "afpfs", "afs", "webdav", "davfs", "9p"),
    *("lustre", "gpfs", "beegfs", "ceph", "glusterfs", "panfs", "pvfs2", "wekafs", "gfs2", "ocfs2"),
    *("sshfs", "ceph-fuse", "juicefs", "s3fs", "gcsfuse", "rclone"),
}


def nearest_existing(path: Path) -> Path:
    # Unlike Path.exists, os.path.exists does not raise where we may not look.
    return next(each for each in (path, *path.parents) if os.path.exists(each))  # noqa: PTH110


def network_filesystem(path: Path) -> str | None:
    """The type of the file system that holds ``path``, if several hosts can share it."""
    place = nearest_existing(path.resolve())  # Looking also wakes an automounter.
    try:
        mounts = psutil.disk_partitions(all=True)
    except OSError:  # A sandbox with no table of mounts.
        return None
    # Of two mounts at one point, the later hides the earlier.
    kinds = {Path(each.mountpoint): each.fstype.removeprefix("fuse.") for each in mounts}
    kind = next((kinds[each] for each in (place, *place.parents) if each in kinds), None)
    return kind if kind in NETWORK_FILESYSTEMS else None
