"""The memory that uploads share."""

import threading


class Uploads:
    def __init__(self, room: int) -> None:
        self._room = room
        self._lock = threading.Lock()

    def reserve(self, size: int) -> bool:
        with self._lock:
            fits = size <= self._room
            self._room -= size if fits else 0
            return fits

    def release(self, size: int) -> None:
        with self._lock:
            self._room += size
