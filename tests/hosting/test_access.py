import pytest
from streamlit.testing.v1 import AppTest

from codecore.core.resources import project_file
from codecore.ui.hosting.access import refusal, set_up_fault
from codecore.ui.navigation import PAGES
from tests.ui.test_pages import SHELL, said

ALLOWED = ("example.org", "@kit.example", "Guest@Example.net")
AUTH = {
    **dict.fromkeys(("redirect_uri", "client_id", "client_secret", "server_metadata_url"), "x"),
    "cookie_secret": "0123456789abcdef" * 2,
}


@pytest.mark.parametrize("email", ["a@example.org", "A@KIT.example", "guest@example.NET"])
@pytest.mark.parametrize(
    "claim", [{"email_verified": True}, {"email_verified": "true"}, {"xms_edov": True}]
)
def test_a_listed_address_or_domain_enters(email, claim):
    assert refusal({"email": email} | claim, ALLOWED) is None


@pytest.mark.parametrize(
    "email",
    [
        *("a@example.net", "a@sub.example.org", "a@notexample.org", "a@example.org.example"),
        *("example.org", "a@example.org@example.com", "a@\N{KELVIN SIGN}it.example", "", None),
    ],
)
def test_a_near_miss_does_not(email):
    assert refusal({"email": email, "email_verified": True}, ALLOWED)


@pytest.mark.parametrize("verified", [False, "false", None, 1])
def test_nor_does_an_unverified_address(verified):
    assert "verified" in refusal({"email": "a@example.org", "email_verified": verified}, ALLOWED)


@pytest.mark.parametrize(
    ("auth", "allowed", "fault"),
    [
        (None, ALLOWED, "no [auth]"),
        (AUTH | {"client_id": ""}, ALLOWED, "lacks client_id"),
        (AUTH | {"cookie_secret": "RANDOM"}, ALLOWED, "32 random"),
        (AUTH, None, "names nobody"),
        (AUTH, (), "names nobody"),
        (AUTH, ("*.example.org",), "wildcards"),
    ],
)
def test_half_set_up_sign_in_is_named(auth, allowed, fault):
    assert set_up_fault(AUTH, ALLOWED) is None
    assert fault in set_up_fault(auth, allowed)


def test_half_set_up_sign_in_closes_every_page(monkeypatch):
    monkeypatch.setenv("CODECORE_ALLOWED_USERS", "example.org")
    app = AppTest.from_file(SHELL, default_timeout=120).run()
    for page in PAGES:
        app.switch_page(str(project_file("pages") / f"{page}.py")).run()
        assert [title.value for title in app.title] == ["Closed"]
        assert "no [auth] section" in said(app.error)
