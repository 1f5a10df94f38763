import os
import time
from pathlib import Path

import pytest

from codecore.ui.hosting.provider import own_address
from codecore.ui.hosting.register import LASTS_SECONDS, Register


def cookies(browser="a", claims="first"):
    return {"codecore_browser": browser, "_streamlit_user": "chunks-1", "_streamlit_user_1": claims}


def refuse(*_, **__):
    raise OSError("Read-only file system")


def test_only_a_browsers_latest_sign_in_holds_and_so_after_a_restart(tmp_path):
    register = Register(folder := tmp_path / "state" / "list")
    for each in (cookies(), cookies(claims="second"), cookies("b"), cookies("c")):
        register.begin(each)
    register.end(cookies("b"))
    for each in (register, Register(folder)):
        assert each.holds(cookies(claims="second") | {"_streamlit_xsrf": "any"})
        assert each.holds(cookies("c"))
        assert not any(map(each.holds, (cookies(), cookies("b"), cookies("d"), {})))
    if os.name == "posix":
        assert [it.stat().st_mode & 0o077 for it in (folder, *folder.iterdir())] == [0, 0, 0]


def test_old_sign_ins_lapse_and_the_oldest_give_way(tmp_path):
    now = [time.time()]
    register = Register(tmp_path, most=2, clock=lambda: now[0])
    for browser in "abc":
        now[0] += 1
        register.begin(cookies(browser))
    assert [register.holds(cookies(it)) for it in "abc"] == [False, True, True]
    assert len([*tmp_path.iterdir()]) == 2
    now[0] += LASTS_SECONDS
    assert not register.holds(cookies("c"))
    register.begin(cookies("d"))
    assert len([*tmp_path.iterdir()]) == 1


def test_a_disk_that_cannot_be_written_revives_no_sign_in(tmp_path):
    register = Register(tmp_path)
    register.begin(cookies("a"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "touch", refuse)
        patch.setattr(Path, "unlink", refuse)
        register.end(cookies("a"))
        register.begin(cookies("b"))
        assert [register.holds(cookies(it)) for it in "ab"] == [False, True]
        restarted = Register(tmp_path)
        assert not restarted.holds(cookies("a"))
    restarted.begin(cookies("c"))
    assert [Register(tmp_path).holds(cookies(it)) for it in "ac"] == [False, True]


@pytest.mark.parametrize(
    ("wanted", "address"),
    [
        ("flows?a=1&a=%C3%A9&b=", "/flows?a=1&a=%C3%A9&b="),
        ("start?sign_in_failure=down", "/"),
        ("flows?a=\r\nb: c#d", "/flows?a=%0D%0Ab%3A+c%23d"),
        ("flows?a=" + "x" * 4000, "/flows"),
        *((it, "/") for it in ("", "/example.org", "https://example.org/flows", "auth/logout")),
        *((it, "/") for it in ("\\example.org", "../flows", "flows/../..")),
    ],
    ids=lambda it: it[:30],
)
def test_sign_in_leads_only_to_our_own_pages(wanted, address):
    assert own_address(wanted) == address
