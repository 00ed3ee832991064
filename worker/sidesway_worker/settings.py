"""What an operator can set. Each is also an environment variable: `SIDESWAY_DATA` and so on."""

import base64
import os
import re
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from sidesway_spec.addresses import plain_path
from sidesway_worker.projects import projects_by_key
from sidesway_worker.redis_url import passwords, read_url

# A worker takes one core, and threads would change the order of sums. These count only before NumPy loads.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)

_SECRET_ADVICE = "make one with: echo whsec_$(openssl rand -base64 32)"


def _signing_keys(secret: SecretStr) -> list[bytes]:
    keys = []
    for text in secret.get_secret_value().split():
        try:
            # Some tools leave out the padding.
            digits = text.removeprefix("whsec_").rstrip("=")
            keys.append(base64.b64decode(digits + "=" * (-len(digits) % 4), validate=True))
        except ValueError:
            keys.append(b"")
        if not (text.startswith("whsec_") and keys[-1]):
            raise ValueError(f"a secret is whsec_ and then base64; {_SECRET_ADVICE}")
    return keys


def _is_web_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
        return (
            parts.scheme in ("http", "https")
            and bool(parts.hostname)
            and parts.port != 0
            and not re.search(r"\s", text)
        )
    except ValueError:
        return False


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
    upload_retention_days: PositiveFloat | None = None
    """How long a model or a motion is kept after it was last uploaded. By default, for good."""
    max_unfinished_jobs: PositiveInt | None = None
    """With so many queued or running, the API takes no more. By default there is no limit."""
    max_body_bytes: PositiveInt = 256 * 2**20
    api_keys: SecretStr = SecretStr("")
    """Comma-separated. Without any, the service listens on loopback only."""
    projects: SecretStr = SecretStr("")
    """JSON, from each project's name to a list of its keys."""
    webhook_url: SecretStr = SecretStr("")
    """Where to post each job's end. It may hold a token."""
    webhook_secret: SecretStr = Field(SecretStr(""), validate_default=True)
    """`whsec_` and base64. Several, separated by spaces, each sign."""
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

    @field_validator("api_keys", "projects")
    @classmethod
    def _usable_keys(cls, text: SecretStr, info: ValidationInfo) -> SecretStr:
        given = {"api_keys": SecretStr(""), "projects": SecretStr(""), **info.data, str(info.field_name): text}
        projects_by_key(given["api_keys"].get_secret_value(), given["projects"].get_secret_value())
        return text

    @field_validator("webhook_url")
    @classmethod
    def _web_address(cls, url: SecretStr) -> SecretStr:
        if url and not _is_web_address(url.get_secret_value()):
            raise ValueError("it should be an address that starts with https:// or http://")
        return url

    @field_validator("webhook_secret")
    @classmethod
    def _can_sign(cls, secret: SecretStr, info: ValidationInfo) -> SecretStr:
        if not _signing_keys(secret) and info.data.get("webhook_url"):
            raise ValueError(f"webhooks are signed, so they need a secret; {_SECRET_ADVICE}")
        return secret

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
    def _can_be_read(cls, url: str) -> str:
        if url:
            read_url(url)
        return url

    @property
    def store(self) -> Path:
        return self.data / "store"

    def projects_by_key(self) -> dict[str, str]:
        return projects_by_key(self.api_keys.get_secret_value(), self.projects.get_secret_value())

    def webhook_keys(self) -> list[bytes]:
        return _signing_keys(self.webhook_secret)

    def secrets(self) -> list[str]:
        """What no log may show."""
        redis = passwords(self.redis_url) if self.redis_url else []
        signing = self.webhook_secret.get_secret_value().replace("whsec_", "").split()
        keys = [*self.projects_by_key(), *signing, self.webhook_url.get_secret_value()]
        cloud = [os.environ.get(name, "") for name in ("AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")]
        return [secret for secret in (*redis, *keys, *cloud) if secret]

    def environment(self) -> dict[str, str]:
        """The variables that give another process these settings."""
        values = {name: value.get_secret_value() if isinstance(value, SecretStr) else value for name, value in self}
        return {f"SIDESWAY_{name.upper()}": "" if value is None else str(value) for name, value in values.items()}
