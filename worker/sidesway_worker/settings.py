"""What an operator can set. Each is also an environment variable: `SIDESWAY_DATA` and so on."""

import os
from pathlib import Path
from typing import Literal
from urllib.parse import parse_qs, unquote, urlsplit

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from sidesway_spec.addresses import plain_path

# A worker takes one core, and threads would change the order of sums. These count only before NumPy loads.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="SIDESWAY_", env_ignore_empty=True, frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    data: Path = Path("sidesway-data")
    store_url: str = ""
    """`s3://BUCKET/PREFIX`; empty for the folder `store` in `data`."""
    redis_url: str = Field("", repr=False)
    """Empty for the embedded Redis of the data folder."""
    lease_seconds: PositiveFloat = 10.0
    """How long a worker may be silent before its chunk goes to another."""
    run_seconds: PositiveFloat = 3600.0
    """How long one run may take before it becomes a `failed` row."""
    retention_days: PositiveFloat | None = None
    """How long a job is kept after it ends. By default, for good."""
    max_body_bytes: PositiveInt = 256 * 2**20
    api_keys: SecretStr = SecretStr("")
    """Comma-separated. Without any, the service listens on loopback only."""
    path_prefix: str = ""
    """The path at which a proxy shows the service, such as `/sidesway`."""
    log_format: Literal["auto", "json", "text"] = "auto"
    """`auto` is text on a terminal, and JSON elsewhere."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    heartbeat_file: Path | None = None
    """A file that a pool of workers touches while it reaches Redis and takes work, for a health check to look at."""

    @field_validator("log_format", "log_level", mode="before")
    @classmethod
    def _in_any_case(cls, word: str) -> str:
        return word.lower()

    @field_validator("path_prefix")
    @classmethod
    def _is_a_plain_path(cls, text: str) -> str:
        if not (path := plain_path(text)) and text not in ("", "/"):
            raise ValueError("it should be a plain path, such as /sidesway")
        return path

    @field_validator("store_url")
    @classmethod
    def _names_a_bucket(cls, url: str) -> str:
        if url and not (url.startswith("s3://") and urlsplit(url).netloc):
            raise ValueError("a store's URL is s3://BUCKET/PREFIX; for a folder, set SIDESWAY_DATA")
        return url

    @field_validator("redis_url")
    @classmethod
    def _known_scheme(cls, url: str) -> str:
        if url and not url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("a Redis URL starts with redis://, rediss:// or unix://")
        try:
            _ = urlsplit(url).port
        except ValueError:
            # The parser's own words would quote a piece of the password.
            raise ValueError("the port is not a number; in a password, write / ? # as %2F %3F %23") from None
        return url

    @property
    def store(self) -> Path:
        return self.data / "store"

    def secrets(self) -> list[str]:
        """What no log may show."""
        redis = urlsplit(self.redis_url)
        passwords = [redis.password or "", unquote(redis.password or ""), *parse_qs(redis.query).get("password", [])]
        keys = [key.strip() for key in self.api_keys.get_secret_value().split(",")]
        cloud = [os.environ.get(name, "") for name in ("AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")]
        return [secret for secret in (*passwords, *keys, *cloud) if secret]

    def environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        values = {name: value.get_secret_value() if isinstance(value, SecretStr) else value for name, value in self}
        return {f"SIDESWAY_{name.upper()}": "" if value is None else str(value) for name, value in values.items()}
