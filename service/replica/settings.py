"""The QAPNET_* environment variables. docs/operations.md describes them."""

import os
import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from qapnet.service.replica.cores import available_cores

QUEUE_PLACES_A_CORE = 4
MAX_LOCATIONS, MAX_BODY_MB, MEMORY_PER_CORE_MB = 2048, 64, 1024
MAX_SPARSE_LOCATIONS = 100_000


def split_on_commas(value: Any) -> Any:
    return [item.strip() for item in value.split(",")] if isinstance(value, str) else value


CommaSeparated = BeforeValidator(split_on_commas)
ApiKey = Annotated[str, Field(pattern=r"^[!-~]+$")]
Origin = Annotated[str, Field(pattern=r"^(\*|https?://[A-Za-z0-9.-]+(:[0-9]+)?)$")]
Seconds = Annotated[float, Field(gt=0, le=1e6)]


class Limit(NamedTuple):
    """On the number of locations, and of facilities."""

    most: int
    setting: str


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="QAPNET_", env_ignore_empty=True, frozen=True)

    cores: int = Field(default_factory=available_cores, ge=1, le=1024)
    max_locations: int = Field(default=MAX_LOCATIONS, ge=1, le=2**15)
    max_sparse_locations: int | None = Field(default=None, ge=1, le=2**22)
    max_body_mb: float = Field(default=MAX_BODY_MB, gt=0, le=2**16)
    memory_per_core_mb: float | None = Field(default=None, gt=0, le=2**24)
    max_time_budget_s: Seconds = 300
    queue_size: int | None = Field(default=None, ge=0, le=10_000)
    queue_timeout_s: float = Field(default=10, ge=0, le=1e6)
    upload_timeout_s: Seconds = 10
    api_keys: Annotated[list[ApiKey], NoDecode, CommaSeparated] = Field(default=[], repr=False)
    cors_origins: Annotated[list[Origin], NoDecode, CommaSeparated] = []
    log_level: Annotated[
        Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)
    ] = "INFO"

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * 2**20)

    @property
    def dense_limit(self) -> Limit:
        return Limit(self.max_locations, "QAPNET_MAX_LOCATIONS")

    @property
    def sparse_limit(self) -> Limit:
        """For a request with no matrix. An operator who has set only the other limit means both."""
        if self.max_sparse_locations is None and "max_locations" in self.model_fields_set:
            return self.dense_limit
        return Limit(
            self.max_sparse_locations or MAX_SPARSE_LOCATIONS, "QAPNET_MAX_SPARSE_LOCATIONS"
        )

    @property
    def widest_limit(self) -> Limit:
        return max(self.dense_limit, self.sparse_limit, key=lambda each: each.most)

    @property
    def scale(self) -> float:
        """How many times larger than by default a request may be."""
        dense, sparse = (
            self.max_locations / MAX_LOCATIONS,
            self.sparse_limit.most / MAX_SPARSE_LOCATIONS,
        )
        return max(dense**2, sparse, self.max_body_mb / MAX_BODY_MB, 1)

    @property
    def memory_share_mb(self) -> float:
        return self.memory_per_core_mb or round(MEMORY_PER_CORE_MB * self.scale)

    @property
    def queue_places(self) -> int:
        return QUEUE_PLACES_A_CORE * self.cores if self.queue_size is None else self.queue_size


class SettingsError(Exception):
    pass


PATTERN_HINTS = {
    "api_keys": "Give keys of printable ASCII without spaces, separated by commas",
    "cors_origins": "Give origins such as https://plant.example, separated by commas",
}


def load_settings() -> Settings:
    """Raises `SettingsError`, naming each variable at fault but never a value."""
    try:
        return Settings()
    except ValidationError as error:
        faults = {str(each["loc"][0]): each["msg"] for each in error.errors()}
        lines = [
            f"QAPNET_{name.upper()}: {PATTERN_HINTS.get(name, text)}."
            for name, text in faults.items()
        ]
        raise SettingsError("\n".join(lines)) from None


def configured_host() -> str:
    return os.environ.get("QAPNET_HOST", "").strip().strip("[]") or "127.0.0.1"


def configured_port() -> int:
    """Apart from `Settings`, so that a PORT meant for another program troubles only `serve`."""
    for name in ("QAPNET_PORT", "PORT"):
        value = os.environ.get(name, "").strip()
        # Kubernetes and Docker set QAPNET_PORT to tcp://… beside a service that is named qapnet.
        if value and not value.startswith("tcp://"):
            if not (re.fullmatch("[0-9]{1,5}", value) and int(value) < 2**16):
                raise SettingsError(f"{name}: Give a port from 0 to 65535.")
            return int(value)
    return 8000
