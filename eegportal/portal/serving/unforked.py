"""Gunicorn's threaded worker in this very process, for systems on which forking is unsafe.

Run with ``python -m``, it takes Gunicorn's arguments, and ignores ``--workers``.
"""

# mypy: disable-error-code="import-untyped"
import os

from gunicorn.app.wsgiapp import WSGIApplication
from gunicorn.sock import create_sockets
from gunicorn.workers.gthread import ThreadWorker


class LoneWorker(ThreadWorker):
    def is_parent_alive(self) -> bool:
        return True  # It has no arbiter, and may outlive the shell that started it.


if __name__ == "__main__":
    application = WSGIApplication()
    options = application.cfg
    log = options.logger_class(options)
    listeners = create_sockets(options, log)
    log.info("Listening at: %s", ", ".join(map(str, listeners)))
    worker = LoneWorker(1, os.getppid(), listeners, application, options.timeout, options, log)
    worker.pid = os.getpid()
    worker.init_process()
