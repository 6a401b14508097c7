from django.contrib.auth.models import User
from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from labeling.models import Token


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token KEY`, against keys that are stored hashed."""

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        for token in Token.matching(key).select_related("user"):
            if token.user.is_active:
                return token.user, token
        raise exceptions.AuthenticationFailed("This token is unknown or has been revoked.")


class Scheme(TokenScheme):
    target_class = "labeling.api.authentication.TokenAuthentication"
    priority = 1
