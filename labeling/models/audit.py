from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class AuditEntry(models.Model):
    study = models.ForeignKey("Study", models.CASCADE, related_name="audit_log")
    actor = models.ForeignKey(User, models.PROTECT, null=True)  # None: a command, or Edgeworth
    action = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.action
