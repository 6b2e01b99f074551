"""Two changes to gunicorn's connections, each of which one idle client could otherwise hold up."""

import threading

from gunicorn import util
from gunicorn.workers import gthread

_Usual = gthread.TConn


def use_impatient_connections(stall_seconds: float) -> None:
    class Connection(_Usual):  # type: ignore[misc, valid-type]
        def init(self) -> None:
            """gunicorn would give a thread for good to a request that is never finished."""
            super().init()
            self.sock.settimeout(stall_seconds)

        def close(self, graceful: bool = False) -> None:
            """gunicorn would wait two seconds for the client to close too, and accept no other request meanwhile."""
            if graceful:
                threading.Thread(target=util.close_graceful, args=[self.sock], daemon=True).start()
            else:
                super().close()

    gthread.TConn = Connection
