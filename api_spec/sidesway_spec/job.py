"""The job: a frame, what to do with it, and the motions to do it with."""

import hashlib
from typing import Annotated

from pydantic import AfterValidator, Discriminator, Field, StringConstraints, Tag

from sidesway_spec import limits
from sidesway_spec.analyses import Analysis
from sidesway_spec.base import Id, Part
from sidesway_spec.checks import Check
from sidesway_spec.frame import Frame
from sidesway_spec.motions import FOR_HASHING, Motion

Model = Annotated[
    Annotated[Frame, Tag("Frame")] | Annotated[Id, Tag("StoredModel")],
    Discriminator(lambda model: "StoredModel" if isinstance(model, str) else "Frame"),
]

Labels = Annotated[
    dict[Annotated[str, StringConstraints(min_length=1, max_length=200)], Annotated[str, Field(max_length=1000)]],
    Field(max_length=limits.LABELS),
    AfterValidator(lambda labels: dict(sorted(labels.items()))),
]


class Job(Part):
    model: Model | None = None
    """The frame, or a stored model's id."""
    analysis: Analysis
    motions: Annotated[list[Motion], Field(max_length=limits.MOTIONS)] = []
    checks: Annotated[list[Check], Field(max_length=limits.CHECKS)] = []
    name: Annotated[str, Field(max_length=200)] | None = None
    """For people to know it by. It is no part of the job's hash."""
    labels: Labels = {}
    """For programs to find it by, such as a commit or a client. They are no part of the job's hash."""

    def content_hash(self) -> str:
        """Of all that bears on the results."""
        content = self.model_dump_json(exclude={"name", "labels"}, exclude_defaults=True, context=FOR_HASHING)
        return hashlib.sha256(content.encode()).hexdigest()
