"""Settings for `gunicorn app:server`."""

import gc
import os
import sys

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
_usual_thresholds = gc.get_threshold()
gc.set_threshold(100_000)  # a fifth of the start went on collecting among modules, which all stay

from app import Settings  # noqa: E402  # importing app registers the package, which need not be installed

_settings = Settings.from_environment()

bind = "127.0.0.1:8050"
preload_app = True  # kernels are compiled once, before the port opens
workers = _settings.workers
worker_class = "gthread"
# More threads than can wait in the queues, so that /healthz and refusals are always answered.
threads = _settings.limits.queue + _settings.limits.long_queue + 8
graceful_timeout = 8  # Docker kills after 10 s
control_socket_disable = True
worker_tmp_dir = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
accesslog = "-"
access_log_format = '%(h)s %(t)s "%(r)s" %(s)s %(B)s %(M)sms'


def when_ready(server: object) -> None:
    gc.freeze()  # so that the workers go on sharing these pages
    gc.set_threshold(*_usual_thresholds)
