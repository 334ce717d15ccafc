"""What the signatures of records and of issues share."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from pipesizer.api.shapes import Body
from pipesizer.records import models
from pipesizer.records.models import State


class NewSignature(Body):
    meaning: Literal["checked", "approved", "rejected", "voided"]
    reason: str = Field("", description="Required to reject or void.")


class Signature(BaseModel):
    id: int
    meaning: State
    name: str
    time: datetime
    reason: str
    signed_sha256: str = Field(description="The hash of what was signed.")
    sha256: str


def signature_shape(signature: models.Signature) -> Signature:
    return Signature(
        id=signature.pk,
        meaning=State(signature.meaning),
        name=signature.signer_name,
        time=signature.time,
        reason=signature.content["reason"],
        signed_sha256=signature.content["signed_sha256"],
        sha256=signature.sha256,
    )
