"""What one replica's requests share. None of it outlives them but counters."""

from flask import current_app

from qapnet.service.replica.admission import Admission
from qapnet.service.replica.metrics import Metrics
from qapnet.service.replica.pool import Pool
from qapnet.service.replica.settings import Settings
from qapnet.service.replica.uploads import Uploads

# Bodies of the largest size that may be held at once, beyond one for each core.
SPARE_BODIES = 2


class Replica:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.admission = Admission(settings.cores, settings.queue_places, settings.queue_timeout_s)
        room = (settings.cores + SPARE_BODIES) * settings.max_body_bytes
        self.uploads = Uploads(room)
        self.pool = Pool(settings)
        self.metrics = Metrics(self.admission, self.pool)


def replica() -> Replica:
    found: Replica = current_app.extensions["qapnet"]
    return found
