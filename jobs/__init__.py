"""All that Celery runs, and what it stores."""
