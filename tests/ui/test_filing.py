"""Studies on disk: kept as they change, whole, private, and within the operator's limits."""

import errno
import os
import stat
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from codecore.analysis.lab.catalogue import WORKED
from codecore.core.config import config
from codecore.core.errors import InputError
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.pipeline.stages.network import PATHS, ZONES
from codecore.ui.hosting.keeper import Keeper, Owner
from codecore.ui.state.workspace import Workspace
from codecore.ui.studies.filing import Filing
from codecore.ui.studies.shelf import Shelf
from codecore.ui.studies.storage import Storage
from tests.ui.by_hand import BUSY, RENAMED, PoolByHand, counts_of, estimated, run_out

DAY = 86400


@pytest.fixture
def storage(tmp_path):
    return Storage(tmp_path / "studies", 1e9, 1e9, 30 * DAY)


@pytest.fixture
def kept(storage):
    filing = Filing(estimated(), Shelf(storage, "ann"), "laptop")
    assert filing.save()
    return filing


def returned(storage, owner="ann", browser="laptop"):
    filing = Filing(Workspace(PoolByHand()), Shelf(storage, owner), browser)
    filing.resume()
    return filing


def names(filing):
    return sorted(it.label.name for it in filing.shelf.entries())


def on_disk(storage):
    return {it: it.read_bytes() for it in storage.root.rglob("*") if it.is_file()}


def test_work_comes_back_with_its_results_and_the_jobs_that_were_waiting(kept, storage):
    lab = PAPER_STAGES[WORKED]
    kept.work.request(lab)
    run_out(kept.work).change("settings.noise", 0.2)
    kept.work.request(RESULT)
    kept.save()
    work = returned(storage).work
    assert work.inputs == kept.work.inputs
    assert work.last(RESULT).value.flows.tolist() == kept.work.last(RESULT).value.flows.tolist()
    assert work.current(lab).summary == kept.work.current(lab).summary
    assert run_out(work).current(RESULT).study.settings.noise == 0.2


def test_streets_on_trial_are_not_written_over_the_study(kept, storage):
    kept.work.choose_source(BUSY)
    kept.work.request(ZONES)
    kept.work.change("siting.number", 3)
    kept.save()
    work = returned(storage).work
    assert (work.inputs.zone_edits, work.inputs.siting.number) == (RENAMED, 3)
    assert work.is_current(RESULT)
    assert "has its earlier streets" in returned(storage).remark


def test_opening_or_looking_writes_no_study_and_empty_work_makes_none(kept, storage):
    stamp = kept.shelf.stamp(kept.study)
    again = returned(storage)
    run_out(again.work)
    assert again.save()
    assert kept.shelf.stamp(kept.study) == stamp
    assert returned(storage, "bob").save()
    assert len([*storage.root.iterdir()]) == 1


def test_only_the_owner_finds_a_study(kept, storage):
    other = returned(storage, "bob")
    assert (other.work.is_empty, names(other)) == (True, [])
    for study in (kept.study, f"../{next(storage.root.iterdir()).name}/{kept.study}"):
        with pytest.raises(InputError):
            other.open(study)
    if os.name == "posix":
        modes = [stat.S_IMODE(it.stat().st_mode) for it in (storage.root, *storage.root.rglob("*"))]
        assert {*modes} == {0o700, 0o600}


def test_studies_are_renamed_copied_switched_and_deleted(kept, storage):
    first = kept.study
    kept.rename(first, "  ../Base   <b> ")
    with pytest.raises(InputError):
        kept.rename(first, " ")
    kept.work.change("siting.number", 3)
    kept.copy(first)
    kept.copy(first)
    assert names(kept) == ["../Base <b>", "../Base <b> (copy 2)", "../Base <b> (copy)"]

    kept.work.change("siting.number", 4)
    kept.open(kept.shelf.entries()[0].study)
    assert (kept.work.inputs.siting.number, kept.work.history.done) == (3, [])
    assert returned(storage).study == kept.study
    kept.delete(kept.study)
    assert kept.work.is_empty
    assert (len(names(kept)), returned(storage).remark) == (2, None)
    kept.open(first)
    assert kept.work.inputs.siting.number == 4


def test_two_browsers_with_one_study_do_not_write_over_each_other(kept, storage):
    other = returned(storage, browser="desktop")
    other.open(kept.study)
    for budget, filing in enumerate([kept, other], start=3):
        filing.work.change("siting.number", budget)
        assert filing.save()
    assert "(copy)" in other.remark
    found = [
        returned(storage, browser=it).work.inputs.siting.number for it in ("laptop", "desktop")
    ]
    assert found == [3, 4]


def test_a_full_disk_is_reported_and_damages_nothing(kept, storage, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = on_disk(storage)
    kept.work.change("counts_file", counts_of(900))
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert not kept.save()
    assert "is full" in kept.problem
    assert on_disk(storage) == before
    assert (kept.save(), kept.problem) == (True, None)
    assert returned(storage).work.inputs.counts_file == counts_of(900)


@pytest.mark.parametrize(
    ("limit", "words"), [("user_bytes", "each user"), ("most_bytes", "everyone")]
)
def test_at_a_limit_no_study_gives_way_and_deleting_one_makes_room(kept, storage, limit, words):
    (entry,) = kept.shelf.entries()
    tight = replace(storage, **{limit: 1.5 * entry.size})
    filing = returned(tight)
    filing.begin(estimated())
    assert words in filing.problem
    assert filing.shelf.entries() == [entry]
    assert Filing(estimated(), Shelf(tight, "bob")).save() == (limit == "user_bytes")
    filing.delete(entry.study)
    assert (filing.problem, len(names(filing))) == (None, 1)


def test_a_kill_in_mid_write_leaves_the_study_as_last_written(kept, storage):
    (path,) = storage.root.glob("*/*.codecore")
    code = (
        "import os, sys; from pathlib import Path; "
        "from codecore.ui.studies.storage import Storage; os.fsync = os._exit; "
        "Storage(Path(sys.argv[1]), 1e9, 1e9, 1).write(Path(sys.argv[2]), b'half')"
    )
    subprocess.run([sys.executable, "-c", code, storage.root, path], check=False)
    (draft,) = storage.root.glob("*/*.draft")
    assert returned(storage).work.is_current(RESULT)
    os.utime(draft, (time.time() - 3600,) * 2)
    storage.expire()
    assert (draft.exists(), path.exists()) == (False, True)


def test_a_damaged_study_is_reported_and_not_written_over(kept, storage):
    (path,) = storage.root.glob("*/*.codecore")
    path.write_bytes(cut := path.read_bytes()[:-40])
    path.with_suffix(".json").write_text("[")
    filing = returned(storage)
    assert "is damaged" in filing.remark
    filing.work.change("siting.number", 3)
    assert filing.save()
    assert (path.read_bytes(), len(names(filing))) == (cut, 2)


def test_unused_studies_expire_and_nothing_else_in_the_folder(kept, storage):
    kept.copy(kept.study)
    others = [storage.root / "notes.txt", next(storage.root.iterdir()) / "mine.codecore"]
    for path in others:
        path.touch()
    for path in storage.root.rglob("*"):
        os.utime(path, (time.time() - 31 * DAY,) * 2)
    storage.expire(in_hand={kept.study})
    assert [it.study for it in kept.shelf.entries()] == [kept.study]
    storage.expire()
    assert names(kept) == []
    assert "30 days" in returned(storage).remark
    assert all(path.exists() for path in others)


def test_the_operator_can_turn_it_off(monkeypatch):
    assert Storage.from_config(config())
    monkeypatch.setenv("CODECORE_STUDIES_MB", "0")
    assert Storage.from_config(config()) is None


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def keeper_of(storage, clock):
    return Keeper(
        lambda: Workspace(PoolByHand()),
        most=5,
        seconds=DAY,
        is_open=lambda tab: False,
        dismiss=lambda tab: None,
        storage=storage,
        clock=clock,
    )


@pytest.mark.parametrize("is_on", [True, False])
def test_work_that_leaves_memory_is_lost_only_if_it_is_not_on_disk(storage, is_on):
    keeper, ann = keeper_of(storage if is_on else None, clock := Clock()), Owner("laptop", "ann")
    keeper.claim(ann, "tab")[0].work.open(estimated())
    clock.now += DAY
    assert keeper.expire()
    assert keeper.loss(ann) == (None if is_on else "expired")
    assert keeper.claim(ann, "tab")[0].work.is_current(RESULT) == is_on
    if is_on:
        owners = [Owner("desktop", "ann"), Owner("laptop", "bob"), Owner("laptop", "")]
        assert [len(names(keeper.claim(it, "t")[0].filing)) for it in owners] == [1, 0, 0]


def test_queued_jobs_go_on_with_no_tab_open(storage):
    keeper = keeper_of(storage, clock := Clock())
    work = keeper.claim(Owner("laptop", ""), "tab")[0].work
    work.take_up(estimated().inputs)
    goals = [PATHS, PAPER_STAGES[WORKED], RESULT]
    for goal in goals:
        work.request(goal)
    clock.now += 60
    for _ in range(40):
        for job in [*work.pool.jobs]:
            work.pool.step(job)
        keeper.advance_unwatched()
    keeper.save_changes()
    back = keeper_of(storage, clock).claim(Owner("laptop", ""), "tab")[0].work
    assert all(map(back.is_current, goals))


def test_an_edit_is_written_at_once_and_a_result_a_little_later(kept, monkeypatch):
    monkeypatch.setattr(time, "monotonic", clock := Clock())
    clock.now = kept._not_before + 1

    def is_written(seconds_later):
        stamp = kept.shelf.stamp(kept.study)
        clock.now += seconds_later
        kept.save_if_due()
        return kept.shelf.stamp(kept.study) != stamp

    kept.work.change("settings.noise", 0.2)
    assert is_written(0)
    kept.work.request(RESULT)
    run_out(kept.work)
    assert [is_written(1), is_written(4), is_written(4)] == [False, True, False]


def test_a_browser_catches_up_with_changes_made_in_another(kept, storage):
    other = returned(storage, browser="desktop")
    other.open(kept.study)
    other.work.change("siting.number", 3)
    other.save()
    kept.catch_up()
    assert (kept.work.inputs.siting.number, len(names(kept))) == (3, 1)
    assert "another browser" in kept.remark
