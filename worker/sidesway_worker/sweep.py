"""Frees the records that no job, motion or suite refers to any more. `Records` says why that needs no lock."""

from sidesway_worker.blobs import Blobs, together
from sidesway_worker.records import Records, referred_to
from sidesway_worker.store import JobStore
from sidesway_worker.uploads import UNLISTED, Uploads, all_uploads


class Sweeper:
    """It remembers what each job and motion refers to, which never changes, so a sweep reads only the new ones."""

    def __init__(self, blobs: Blobs, store: JobStore) -> None:
        self._blobs, self._store, self._records = blobs, store, Records(blobs)
        self._known: dict[str, frozenset[str]] = {}

    def sweep(self) -> None:
        self._records.restore_abandoned()
        if not (kept := self._records.digests()) or not (unused := list(kept - self._in_use())):
            return
        retired = dict(zip(unused, together(self._records.retire, unused), strict=True))
        in_use = self._in_use()
        records = self._records
        together(lambda digest: (records.restore if digest in in_use else records.discard)(retired[digest]), unused)

    def _in_use(self) -> set[str]:
        known = self._of_jobs()
        in_use: set[str] = set()
        for uploads in all_uploads(self._blobs):
            known |= self._of_motions(uploads)
            for suite in uploads.suite_documents():
                in_use |= referred_to(suite["records"].values())
        # Most jobs shake their frames with the same few suites, so equal sets are held once.
        distinct = {digests: digests for digests in known.values()}
        self._known = {id: distinct[digests] for id, digests in known.items()}
        return in_use.union(*distinct)

    def _of_jobs(self) -> dict[str, frozenset[str]]:
        ids = list(self._store.ids())
        being_written = set(self._store.unsettled())
        new = [id for id in ids if id not in self._known]
        read = dict(zip(new, together(self._store.records_of, new), strict=True))
        # One that seems to refer to nothing may not have said yet, so that is not remembered.
        return {id: self._known[id] for id in ids if id not in read} | {
            id: digests for id, digests in read.items() if digests or id not in being_written
        }

    def _of_motions(self, uploads: Uploads) -> dict[str, frozenset[str]]:
        ids = [id for id, _ in uploads.ids("motions")]
        new = [id for id in ids if id not in self._known]
        documents = zip(new, together(lambda id: uploads.document("motions", id), new), strict=True)
        return {id: self._known[id] for id in ids if id in self._known} | {
            id: frozenset(referred_to([document]))
            for id, document in documents
            if document and UNLISTED not in document
        }
