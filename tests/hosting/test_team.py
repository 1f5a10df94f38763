"""The deployment of docs/hosting.md, from that page's own text: nginx, TLS, a sub-path, sign-in."""

import secrets
import shlex
import subprocess
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pandas as pd
import pytest
import trustme
from oidc_provider_mock import User, run_server_in_thread
from playwright.sync_api import expect

from codecore.core.resources import project_file
from codecore.outputs.figures.text import significant
from tests.browser.dashboard import Tab, free_port, program, serving, wait_for_port
from tests.manual import example

GUIDE = "docs/hosting.md"
EMAILS = {"member": "member@example.org", "guest": "guest@example.net", "other": "x@example.net"}
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def filled(text, values):
    for placeholder, value in values.items():
        assert placeholder in text
        text = text.replace(placeholder, str(value))
    return text


@contextmanager
def nginx(folder, port, upstream):
    certificate = trustme.CA().issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(folder / "cert.pem")
    certificate.private_key_pem.write_to_path(folder / "key.pem")
    server = filled(
        example(GUIDE, "nginx"),
        {"443": f"127.0.0.1:{port}", "/etc/ssl/tools": folder, "8501": upstream},
    )
    folders = "".join(f"{name}_temp_path {folder / name};" for name in TEMPORARY)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder / 'nginx.pid'}; events {{}}\n"
        f"http {{ access_log off; {folders}\n{server} }}"
    )
    command = [program("nginx"), "-e", "stderr", "-p", folder, "-c", folder / "nginx.conf"]
    with subprocess.Popen(command) as process:
        try:
            wait_for_port(process, port)
            yield
        finally:
            process.kill()


@pytest.fixture(scope="module")
def provider():
    users = [
        User(sub=name, claims={"email": email, "email_verified": True})
        for name, email in EMAILS.items()
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with run_server_in_thread(user_claims=users) as server:
            yield server


@contextmanager
def failing(provider, path):
    """Have the provider answer 503 at an address."""
    working = provider.app

    def answer(request, start):
        if path not in request["PATH_INFO"]:
            return working(request, start)
        start("503 Service Unavailable", [])
        return []

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(provider, "app", answer)
        yield


@pytest.fixture(scope="module")
def site(provider, tmp_path_factory):
    folder, port, upstream = tmp_path_factory.mktemp("team"), free_port(), free_port()
    values = {
        "tools.example.org": f"127.0.0.1:{port}",
        "https://login.example.org": f"http://127.0.0.1:{provider.server_port}",
        "RANDOM": secrets.token_hex(),
        "FROM THE PROVIDER": "codecore",
    }
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit" / "secrets.toml").write_text(filled(example(GUIDE, "toml"), values))
    (_, setting), command = map(shlex.split, example(GUIDE, "sh").splitlines())
    settings = dict([setting.split("=")], CODECORE_WORKERS="1")
    with ExitStack() as running, nginx(folder, port, upstream):

        def restart():
            running.close()
            server = serving(folder, command=("-m", *command), port=upstream, **settings)
            running.enter_context(server)

        restart()
        yield SimpleNamespace(url=f"https://127.0.0.1:{port}/od", restart=restart)


@pytest.fixture
def tab(browser, site):
    opened = Tab(browser, site.url, ignore_https_errors=True)
    yield opened
    opened.context.close()


def authorize(tab, name):
    tab.page.locator("input[name=sub]:visible").fill(name)
    tab.page.get_by_role("button", name="Authorize").click()


def sign_in(tab, name, button="Sign in"):
    tab.click(button)
    authorize(tab, name)
    tab.see("Sign out")
    tab.settle()


def sign_out(tab):
    tab.click("Sign out")
    # The provider asks too.
    tab.page.get_by_role("button", name="End session").click()
    tab.see("Sign in to use it")


def copy_of(tab, browser):
    """Return another browser with the same cookies."""
    state = tab.context.storage_state()
    return Tab(browser, tab.url, ignore_https_errors=True, storage_state=state)


def see_only_the_heading(tab, text):
    expect(tab.page.get_by_role("heading")).to_have_text([text])


def test_a_deep_link_is_guarded_from_the_servers_first_request(tab):
    for page in ("network", "export"):
        tab.open(page)
        see_only_the_heading(tab, "Sign in")
        assert not tab.page.locator("input[type=file]").count()


def test_each_failure_of_the_provider_is_told_and_the_deep_link_outlasts_them(tab, provider):
    link = "counts?from=mail&street=T%C3%B6%C3%B6l%C3%B6+%26+co"
    tab.open(link)
    with failing(provider, "openid-configuration"):
        tab.click("Sign in")
        tab.see("The sign-in service is not answering")
    tab.click("Try again")
    tab.page.get_by_role("button", name="Deny").click()
    tab.see("The sign-in service refused")
    with failing(provider, "token"):
        tab.click("Try again")
        authorize(tab, "member")
        tab.see("an answer that could not be checked")
    tab.click("Try again")
    tab.page.get_by_role("button", name="Deny").wait_for()
    tab.open("oauth2callback?code=used&state=old")
    tab.see("That sign-in was out of date")

    sign_in(tab, "member", "Try again")
    expect(tab.page.get_by_role("heading").first).to_have_text("Counts")
    assert tab.page.url == f"{tab.url}/{link}"
    tab.open("oauth2callback?code=used&state=old")
    tab.see("Sign out")
    with failing(provider, "openid-configuration"):
        tab.click("Sign out")
        see_only_the_heading(tab, "Sign in")


def test_someone_who_is_not_on_the_list_gets_no_page(tab):
    tab.open()
    sign_in(tab, "other")
    tab.open("network")
    see_only_the_heading(tab, "No access")


def test_a_member_works_and_the_next_user_of_the_browser_sees_none_of_it(tab, browser):
    answers = []
    tab.page.on("response", lambda answer: answers.append(answer))
    tab.open()
    sign_in(tab, "member")
    tab.click("Run the demo")
    trips = tab.figure("Trips an hour")
    tab.drawn_map()
    download = tab.download("Download sector_matrix.csv")
    assert significant(pd.read_csv(download.path())["trips"].sum(), 2) == trips
    assert download.url.startswith(f"{tab.url}/")
    stranger = browser.new_context(ignore_https_errors=True)
    assert stranger.request.get(download.url).status == 403
    stranger.close()
    (cookie,) = (each for each in tab.context.cookies() if each["name"] == "codecore_browser")
    assert cookie["path"] == "/od"
    given = [
        cookie
        for answer in answers
        if answer.url.startswith(tab.url) and "/static/" not in answer.url
        for cookie in answer.header_values("set-cookie")
    ]
    assert {it.partition("=")[0] for it in given} >= {"_streamlit_user", "_streamlit_xsrf"}
    assert [it for it in given if not it.endswith("; Secure")] == []
    copied = copy_of(tab, browser)

    sign_out(tab)
    sign_in(tab, "guest")
    tab.open("flows")
    tab.see("There is no street network yet")
    # Larger than nginx accepts by default.
    padded = (project_file("data") / "helsinki_simulated_counts.csv").read_bytes() + b"\n" * 2**21
    tab.go_to("Counts")
    tab.upload("counts_file", {"name": "mine.csv", "mimeType": "text/csv", "buffer": padded})
    assert tab.figure("Counts read") > 10

    sign_out(tab)
    sign_in(tab, "member")
    tab.open("flows")
    tab.see_figure("Trips an hour", trips)
    download = tab.download("Download sector_matrix.csv")
    assert copied.context.request.get(download.url).status == 403
    copied.open("flows")
    see_only_the_heading(copied, "Sign in")
    copied.context.close()


def test_a_restart_drops_no_click_and_revives_no_sign_in(tab, browser, site):
    tab.open("counts")
    sign_in(tab, "guest")
    copied = copy_of(tab, browser)
    sign_out(tab)
    sign_in(tab, "guest")
    second = tab.beside()
    second.open("network")
    tab.see("Your work is open in another tab")

    with second.page.expect_event("load"):
        site.restart()
    second.settle()
    expect(second.page.get_by_role("heading").first).to_have_text("Network")
    copied.open()
    see_only_the_heading(copied, "Sign in")
    copied.context.close()
    # This tab has not been drawn since, or it would have taken the work.
    see_only_the_heading(tab, "Your work is open in another tab")
    tab.page.get_by_role("button", name="Sign out").click()
    tab.page.get_by_role("button", name="End session").wait_for()
    see_only_the_heading(second, "Sign in")
