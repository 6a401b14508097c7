"""The record of what admins did."""

from django.contrib.auth.models import User

from labeling.models import AuditEntry, Study


def record(study: Study, action: str, *, by: User | None) -> None:
    """Note `action`, a sentence in the past tense such as "Paused ra1"."""
    AuditEntry.objects.create(study=study, actor=by, action=action)
