"""What a Redis URL means. redis-py reads it, and every connection is made from the result, Celery's included."""

import re
import ssl
from typing import Any
from urllib.parse import SplitResult, quote, unquote_plus, urlsplit

from redis.connection import parse_url

USE_THE_PRIMARY = "give an address that always leads to the primary, such as a proxy's or a managed service's"
_ESCAPES = "in a password, write / ? # & [ ] as %2F %3F %23 %26 %5B %5D"

# redis-py's other options take Python objects, which a URL cannot hold.
_REPLY_FORMAT = {"decode_responses", "encoding", "encoding_errors", "legacy_responses"}
_POSITIVE = {"socket_timeout", "socket_connect_timeout", "socket_read_size", "max_connections"}
_GENERAL = {
    *("db", "username", "password", "client_name", "lib_name", "lib_version", "protocol"),
    *("health_check_interval", "retry_on_timeout", "retry_on_error"),
    *_POSITIVE,
    *_REPLY_FORMAT,
}
_TCP = {"host", "port", "socket_keepalive"}
TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
_TLS = {
    *("ssl_cert_reqs", "ssl_check_hostname", "ssl_ca_data", "ssl_password", "ssl_min_version", "ssl_ciphers"),
    *("ssl_include_verify_flags", "ssl_exclude_verify_flags", "ssl_validate_ocsp", "ssl_validate_ocsp_stapled"),
    *TLS_FILES,
}
_OPTIONS = {"redis": _GENERAL | _TCP, "rediss": _GENERAL | _TCP | _TLS, "unix": _GENERAL | {"path"}}
_CHOICES: dict[str, list[Any]] = {
    "protocol": [2, 3],
    "ssl_cert_reqs": ["required", "optional", "none"],
    "ssl_min_version": [version.value for version in ssl.TLSVersion if version > 0],
}


def read_url(url: str) -> dict[str, Any]:
    """redis-py's parameters for a connection. A `ValueError` says what is wrong, and quotes no value."""
    parts = _split(url)
    for option in filter(None, parts.query.split("&")):
        _check_name(option, parts.scheme)
    # How replies are decoded is for the code that reads them to say.
    parameters = {name: value for name, value in parse_url(url).items() if name not in _REPLY_FORMAT}
    if parts.scheme == "rediss":
        # Without a password for the key, OpenSSL would ask the terminal for one.
        parameters = {"ssl_cert_reqs": "required", "ssl_check_hostname": True, "ssl_password": ""} | parameters
        # Celery spells it CERT_NONE.
        parameters["ssl_cert_reqs"] = str(parameters["ssl_cert_reqs"]).lower().removeprefix("cert_")
    elif parts.scheme == "unix" and "path" not in parameters:
        raise ValueError("a socket's URL is unix:///PATH")
    for name, value in parameters.items():
        _check_value(name, value)
    return parameters


def address(url: str) -> str:
    """The URL without its user, password and options, for a log."""
    parts = urlsplit(url)
    return f"{parts.scheme}://" + quote(parts.netloc.rpartition("@")[2] + parts.path, safe="/:[]%")


def passwords(url: str) -> list[str]:
    """Each as it is written in the URL, and as it is meant."""
    parts, parameters = urlsplit(url), read_url(url)
    written = [parts.password or "", *re.findall(r"password=([^&]+)", parts.query)]
    return [*written, *map(unquote_plus, written), parameters.get("password", "")]


def _split(url: str) -> SplitResult:
    scheme, separator, _ = url.lower().partition("://")
    if separator and "sentinel" in scheme:
        raise ValueError(f"Sentinel is not supported; {USE_THE_PRIMARY}")
    if not separator or scheme not in _OPTIONS:
        raise ValueError("a Redis URL starts with redis://, rediss:// or unix://")
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        # The parser's own words would quote a piece of the password.
        raise ValueError(f"the host or the port cannot be read; {_ESCAPES}") from None
    # redis-py passes over both of these, and would connect with half a password or to database 0.
    if "#" in url:
        raise ValueError(f"a Redis URL has no #; {_ESCAPES}")
    if scheme != "unix" and not re.fullmatch(r"/*[0-9]*/*", parts.path):
        raise ValueError(f"what follows the host is not a database's number; {_ESCAPES}")
    return parts


def _check_name(option: str, scheme: str) -> None:
    name, equals, _ = option.partition("=")
    if not (equals and re.fullmatch(r"[\w.-]+", name)):
        # It may be the tail of a password.
        raise ValueError(f"an option is written NAME=VALUE; {_ESCAPES}")
    if name not in _OPTIONS[scheme]:
        if schemes := [f"{other}://" for other, names in _OPTIONS.items() if name in names]:
            raise ValueError(f"the option '{name}' is only for {' and '.join(schemes)}")
        raise ValueError(f"'{name}' is not an option of a Redis URL")


def _check_value(name: str, value: Any) -> None:
    if name in _CHOICES and value not in _CHOICES[name]:
        raise ValueError(f"the option '{name}' is one of {', '.join(map(str, _CHOICES[name]))}")
    if name in _POSITIVE and not 0 < value < 2**31:
        raise ValueError(f"the option '{name}' is a positive number, below 2^31")
    if name == "port" and not (str(value).isdecimal() and int(value) < 2**16):
        raise ValueError("the option 'port' is a number below 65536")
