from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "edgeworth"

    def ready(self) -> None:
        import edgeworth.celery  # noqa: F401  (jobs are sent through it)
