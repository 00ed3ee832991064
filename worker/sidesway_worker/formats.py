"""The number of the store's format, and the upgrade from each earlier one."""

import logging
import secrets

from pydantic_core import from_json, to_json

from sidesway_spec.errors import SideswayError
from sidesway_spec.motions import Record
from sidesway_worker.blobs import Blobs, together
from sidesway_worker.index import Index, entries
from sidesway_worker.notes import Label, Outcome, Ticket
from sidesway_worker.records import Document, Records, set_apart
from sidesway_worker.uploads import UNLISTED, Uploads

log = logging.getLogger(__name__)

FORMAT = 2
LABEL_KEY = "format.json"


def open_format(blobs: Blobs) -> Label:
    """The store's label, once the store is in this release's format.

    An upgrade may be cut short at any point, or run by several processes at once: each step can be done again.
    """
    if (data := blobs.read(LABEL_KEY)) is None:
        blobs.write(LABEL_KEY, to_json(Label(format=FORMAT, id=secrets.token_hex(6))))
        data = blobs.read(LABEL_KEY) or b""
    label = Label.model_validate_json(data)
    if label.format > FORMAT:
        raise SideswayError(
            f"the data is in format {label.format}, newer than this version's {FORMAT}; upgrade Sidesway"
        )
    if label.format < FORMAT or label.upgrading:
        log.warning("Upgrading the store to format %d. Earlier releases will no longer open it.", FORMAT)
        # Marked first, so that an earlier release never meets a store that is half upgraded.
        label = label.model_copy(update={"format": FORMAT, "upgrading": True})
        blobs.write(LABEL_KEY, to_json(label), replace=True)
        _set_samples_apart(blobs)
        _put_motions_in_suites(blobs)
        _tag_ended_jobs(blobs)
        label = label.model_copy(update={"upgrading": False})
        blobs.write(LABEL_KEY, to_json(label), replace=True)
    return label


def _set_samples_apart(blobs: Blobs) -> None:
    """Format 1 kept them as text in a nameless motion, whose id each named one gave as `samples`."""
    uploads, records = Uploads(blobs), Records(blobs)

    def read(id: str) -> Document:
        return uploads.document("motions", id) or {}

    def rewrite(id: str, document: Document) -> None:
        blobs.write(f"motions/{id}.json", to_json(document), replace=True)

    def upgrade_nameless(id: str) -> None:
        if isinstance((document := read(id)).get("acceleration"), list):
            unlisted = document.pop(UNLISTED, id in holders and id not in in_suites)
            (document,), samples = set_apart([Record.model_validate(document)])
            records.keep(samples)
            rewrite(id, document | ({UNLISTED: True} if unlisted else {}))

    def upgrade_named(id: str) -> None:
        if "samples" in (document := read(id)):
            holder = read(document.pop("samples"))
            rewrite(id, document | {key: value for key, value in holder.items() if key != UNLISTED})

    ids = [id for id, _ in uploads.ids("motions")]
    holders = set(together(lambda id: read(id).get("samples"), ids))
    in_suites = {id for suite in uploads.suite_documents() for id in _ids_in(suite)}
    together(upgrade_nameless, ids)
    together(upgrade_named, ids)


def _put_motions_in_suites(blobs: Blobs) -> None:
    """A suite now outlasts the deletion of its motions."""
    for name in list(blobs.names("suites")):
        if (data := blobs.read(f"suites/{name}")) and "records" not in (suite := from_json(data)):
            suite["records"] = {id: Uploads(blobs).document("motions", id) or {} for id in _ids_in(suite)}
            blobs.write(f"suites/{name}", to_json(suite), replace=True)


def _ids_in(suite: Document) -> list[str]:
    channels = (each for motion in suite["motions"] for each in (motion, *map(motion.get, "xyz")))
    return [channel["id"] for channel in channels if channel and "id" in channel]


def _tag_ended_jobs(blobs: Blobs) -> None:
    """Format 1 did not file them by hash or verdict. The jobs' own files stay as they are."""

    def tag(id: str) -> None:
        ticket, outcome = blobs.read(f"jobs/{id}/ticket.json"), blobs.read(f"jobs/{id}/outcome.json")
        try:
            if ticket and outcome:
                keys = entries(id, Ticket.model_validate_json(ticket), Outcome.model_validate_json(outcome))
                Index(blobs).add({key for key in keys if not blobs.exists(key)})
        except ValueError:
            log.exception("job %s is damaged, and stays as it is", id)

    together(tag, list(blobs.names("jobs")))
