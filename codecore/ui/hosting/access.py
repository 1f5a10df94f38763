"""Who may use the dashboard. Sign-in that is half set up admits nobody."""

import re
from collections.abc import Mapping, Sequence

_PROVIDER_KEYS = ("redirect_uri", "client_id", "client_secret", "server_metadata_url")
_SHORTEST_SECRET = 32
_ENTRY = re.compile(r"([^@\s*]+@|@)?[^@\s*.]+(\.[^@\s*.]+)*")
_EMAIL = re.compile(r"[^@\s]+@([^@\s]+)")


def set_up_fault(auth: object, allowed: Sequence[str] | None) -> str | None:
    """Return what is wrong with the secrets' `[auth]` section and the list of allowed users."""
    if not isinstance(auth, Mapping):
        return "CODECORE_ALLOWED_USERS is set, but secrets.toml has no [auth] section."
    if missing := [key for key in _PROVIDER_KEYS if not auth.get(key)]:
        return f"The [auth] section of secrets.toml lacks {', '.join(missing)}."
    # Whoever guesses this can sign in as anyone.
    secret = auth.get("cookie_secret")
    if not isinstance(secret, str) or len(secret) < _SHORTEST_SECRET:
        return f"The cookie_secret in secrets.toml needs {_SHORTEST_SECRET} random characters."
    if not allowed:
        return "CODECORE_ALLOWED_USERS names nobody."
    if not all(map(_ENTRY.fullmatch, allowed)):
        return "CODECORE_ALLOWED_USERS must list whole addresses or domains, without wildcards."
    return None


def refusal(claims: Mapping[str, object], allowed: Sequence[str]) -> str | None:
    """Return why a signed-in user may not enter, given the claims of their ID token."""
    email = claims.get("email")
    if not (isinstance(email, str) and (parts := _EMAIL.fullmatch(email))):
        return "Your account gave no email address."
    # Microsoft Entra sends only the second claim, and some providers send the first as text.
    verified = claims.get("email_verified", claims.get("xms_edov"))
    if verified is not True and verified != "true":
        return "Your account does not say that its email address has been verified."
    names = {_folded(email), _folded(parts[1]), _folded(f"@{parts[1]}")}
    if names.isdisjoint(map(_folded, allowed)):
        return "Your address is not on this dashboard's list of users."
    return None


def _folded(name: str) -> bytes:
    # ASCII only: str.lower() would turn the Kelvin sign into the letter k.
    return name.encode(errors="backslashreplace").lower()
