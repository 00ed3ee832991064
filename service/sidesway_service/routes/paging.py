"""What the lists share: their pages, and their refusal of a filter that would otherwise be passed over."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, get_origin

from flask import request, url_for
from pydantic import Field

from sidesway_service.routes.exchange import Parameters
from sidesway_spec.api import PageLinks
from sidesway_spec.errors import Fault, pointer_to, refuse, suggestion

_Item = TypeVar("_Item")


class Page(Parameters):
    limit: int = Field(100, ge=1, le=1000)

    def cut(self, found: Sequence[_Item], id_of: Callable[[_Item], str]) -> tuple[Sequence[_Item], PageLinks]:
        """Of `limit` items and one more: the page, and the address of the next, with the same filters."""
        page, more = found[: self.limit], None
        if len(found) > len(page):
            query: dict[str, Any] = request.args.to_dict(flat=False) | {"limit": self.limit, "after": id_of(page[-1])}
            more = url_for(str(request.endpoint), **query)
        return page, PageLinks(next=more)

    def refuse_others(self) -> None:
        """A list that ignored a filter would look like an answer to it."""
        known, faults = type(self).model_fields, []
        for name, values in request.args.lists():
            if name not in known:
                faults.append(Fault(pointer_to(name), f"unknown filter{suggestion(name, known)}"))
            elif len(set(values)) > 1 and get_origin(known[name].annotation) is not list:
                faults.append(Fault(pointer_to(name), "this filter takes one value"))
        refuse(faults)


class UploadPage(Page):
    after: str = Field("", pattern="^([0-9a-f]{64})?$", description="The last id of the page before.")
