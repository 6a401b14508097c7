SECRET_KEY = "replaced by the site's settings"
INSTALLED_APPS: list[str] = []
