"""From the caller's values to a checked `Problem`. Every rule about their meaning is here."""
