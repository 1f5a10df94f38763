"""A change takes effect whole or not at all, and can be undone."""

import random
from dataclasses import replace
from functools import cache

import pytest

from codecore.analysis.lab.catalogue import WORKED
from codecore.core.errors import CodeError, DownloadError, InputError
from codecore.core.files import InputFile
from codecore.outputs.saved import saved_from, study_bytes, study_in
from codecore.pipeline.inputs import Inputs, Made, demo_inputs
from codecore.pipeline.stages.counts import COUNTS
from codecore.pipeline.stages.estimate import ESTIMATE, RESULT
from codecore.pipeline.stages.lab import PAPER_STAGES
from codecore.pipeline.stages.network import NETWORK, PATHS, ZONES
from codecore.pipeline.workbench import Workbench
from codecore.ui.state import kept_runs
from codecore.ui.state.history import MOST_STEPS
from codecore.ui.state.kept_runs import keep
from codecore.ui.state.workspace import Workspace
from tests.ui.by_hand import (
    BUSY,
    CUT,
    LARGE,
    RENAMED,
    SMALL,
    ZONES_OF_LARGE,
    PoolByHand,
    counts_of,
    estimated,
    run_out,
)


def ask_for(work, source):
    work.choose_source(source)
    work.request(ZONES)
    return work


@pytest.mark.parametrize("sources", [[BUSY], [CUT], [BUSY, CUT], [LARGE, BUSY]])
@pytest.mark.parametrize("end", [run_out, Workspace.cancel])
def test_streets_that_do_not_come_leave_the_study_as_it_was(sources, end):
    work = estimated()
    inputs, made = work.inputs, dict(work.made)
    for source in sources:
        ask_for(work, source)
    end(work)
    assert (work.inputs, work.made, work.history.done) == (inputs, made, [])
    assert work.refusal.source == sources[-1]
    assert (work.refusal.error is None) == (end is Workspace.cancel)


def test_the_demos_counts_come_back_but_not_over_a_file_given_meanwhile():
    for given in (None, counts_of(7)):
        work = estimated()
        work.change("counts_file", demo_inputs().counts_file)
        assert ask_for(work, BUSY).inputs.counts_file is None
        work.change("counts_file", given)
        work.change("settings.noise", 0.2)
        assert run_out(work).inputs.counts_file == (given or demo_inputs().counts_file)
        assert (work.inputs.settings.noise, work.inputs.zone_edits) == (0.2, RENAMED)


def test_a_first_download_that_fails_stays_to_be_tried_again():
    work = run_out(ask_for(Workspace(PoolByHand()), BUSY))
    assert isinstance(work.failure(NETWORK), DownloadError)
    assert (work.inputs.source, work.refusal) == (BUSY, None)


def test_going_back_from_another_towns_streets_brings_back_all_of_this_one():
    work = estimated(LARGE, zones_file=ZONES_OF_LARGE)
    inputs, made = work.inputs, dict(work.made)
    assert run_out(ask_for(work, SMALL)).failure(ZONES)
    assert len(work.current(NETWORK).links) == 8
    work.change("siting.number", 3)
    work.restore(ZONES)
    assert work.inputs == inputs.changed("siting.number", 3)
    assert {stage: work.last(stage) for stage in made} == made


def test_new_streets_are_undone_and_redone_with_nothing_made_again():
    work = estimated()
    before = work.inputs, work.current(RESULT)
    run_out(ask_for(work, LARGE)).request(RESULT)
    after = run_out(work).inputs, work.current(RESULT)
    assert after[0].zone_edits == ()
    work.undo()
    assert (work.inputs, work.current(RESULT), work.running) == (*before, None)
    work.redo()
    assert (work.inputs, work.current(RESULT), work.running) == (*after, None)


def test_a_change_that_fails_half_way_is_not_made():
    work = estimated()
    inputs = work.inputs

    def change():
        with work.changing():
            work.change("zone_edits", ())
            keep(work)
            work.request(RESULT)
            work.change("settings.noise", -1)

    with pytest.raises(InputError):
        change()
    assert (work.inputs, work.runs, work.running, work.history.done) == (inputs, (), None, [])


def test_only_the_last_few_steps_are_kept_and_a_kept_run_is_one():
    work = estimated()
    for number in range(MOST_STEPS + 2):
        work.change("siting.number", number + 20)
    keep(work, "First")
    work.undo()
    assert work.runs == ()
    for _ in range(MOST_STEPS + 5):
        work.undo()
    assert work.inputs.siting.number == 22
    assert work.is_current(RESULT)


def test_an_undo_stops_its_own_job_and_no_other():
    work, lab = estimated(), PAPER_STAGES[WORKED]
    work.change("settings.noise", 0.2)
    work.request(RESULT)
    work.request(lab)
    work.undo()
    assert work.goals == [lab]


# Random sequences. The judge is a new workbench, which has no history to get wrong.

CHOICES = {
    "zone_edits": [(), RENAMED],
    "zones_file": [None, None, ZONES_OF_LARGE],
    "counts_file": [counts_of(500), counts_of(900), InputFile("notes.csv", b"colour\nred\n")],
    "length_unit": [None, "km"],
    "path_settings.k": [1, 2],
    "settings.noise": [0.05, 0.2],
}
FACTS = {
    NETWORK: lambda it: (len(it.links), it.km_per_unit),
    ZONES: lambda it: [*it.names],
    PATHS: len,
    COUNTS: lambda it: it.matched.sites["count"].tolist(),
    ESTIMATE: lambda it: it.link_flows.round(2).tolist(),
    RESULT: lambda it: it.link_flows.round(2).tolist(),
}


@cache
def fresh(inputs):
    return Workbench(inputs)


def check(work):
    for stage, facts in FACTS.items():
        if work.is_current(stage):
            assert facts(work.current(stage)) == facts(fresh(work.inputs).make(stage))
    # Or a page would draw one town's zones on another's streets.
    assert work.is_current(NETWORK) or not any(map(work.is_current, (ZONES, PATHS, COUNTS)))


def edit(work, draw):
    name = draw.choice([*CHOICES])
    work.change(name, draw.choice(CHOICES[name]))


def edit_and_undo(work, draw):
    inputs, steps = work.inputs, work.history.done
    edit(work, draw)
    if (after := work.inputs) != inputs and work.history.done is not steps:
        work.undo()
        assert work.inputs == inputs
        work.redo()
        assert work.inputs == after


def fail_half_way(work, draw):
    before = work.inputs, work.runs, [*work.history.done]

    def change():
        with work.changing():
            edit(work, draw)
            work.choose_source(draw.choice([SMALL, LARGE]))
            work.change("settings.noise", -1)

    with pytest.raises(InputError):
        change()
    assert (work.inputs, work.runs, work.history.done) == before


def be_refused(work, draw):
    before = run_out(work).settled()
    if NETWORK in before.made and before.inputs.source != BUSY:
        draw.choice([run_out, Workspace.cancel])(ask_for(work, BUSY))
        assert work.inputs == before.inputs
        assert work.current(RESULT) is before.current(RESULT)


def go_back(work, draw):
    for stage in FACTS:
        if work.failure(stage) and work.last(stage) and not work.is_current(stage):
            work.restore(stage)
            work.request(stage)
            assert run_out(work).is_current(stage)


def move_on(work, draw):
    for _ in range(draw.randint(1, 8)):
        if work.running:
            work.pool.step(work.running.job, CodeError("Died.") if draw.random() < 0.05 else None)
            work.advance()


def reload(work, draw):
    settled = work.settled()
    content = study_bytes(saved_from(settled))
    work.start_again(study_in(InputFile("a", content)).workbench())
    assert work.inputs == settled.inputs
    assert work.is_current(ESTIMATE) == settled.is_current(ESTIMATE)


ACTIONS = {
    edit: 4,
    edit_and_undo: 2,
    fail_half_way: 1,
    be_refused: 1,
    go_back: 3,
    move_on: 7,
    reload: 0.5,
    lambda work, draw: ask_for(work, draw.choice([SMALL, LARGE, LARGE, CUT, BUSY])): 3,
    lambda work, draw: work.request(draw.choice([ZONES, COUNTS, RESULT])): 4,
    lambda work, draw: work.cancel(): 1,
    lambda work, draw: work.undo(): 2,
    lambda work, draw: work.redo(): 1,
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_sequence_of_edits_failures_cancels_and_reloads_spoils_the_work(seed):
    draw, work = random.Random(seed), estimated()
    for action in draw.choices([*ACTIONS], [*ACTIONS.values()], k=60):
        action(work, draw)
        check(work)
    # Whatever happened, there is a way on.
    good = replace(work.inputs, source=LARGE, counts_file=counts_of(500))
    work.take_up(good.with_values_of(Inputs(), ["zone_edits"]))
    for stage in FACTS:
        work.request(stage)
    assert all(map(run_out(work).is_current, FACTS))
    check(work)


def test_a_refusal_takes_up_the_job_that_the_new_streets_had_stopped():
    work = estimated()
    work.change("settings.noise", 0.2)
    work.request(RESULT)
    assert run_out(ask_for(work, CUT)).is_current(RESULT)


def test_streets_that_are_asked_for_again_by_redo_are_on_trial_again():
    work = ask_for(estimated(), BUSY)
    work.undo()
    work.redo()
    assert (run_out(work).refusal.source, work.inputs.zone_edits) == (BUSY, RENAMED)


def test_undoing_another_study_brings_back_runs_of_the_same_names():
    work, other = estimated(), estimated(LARGE)
    for each in (work, other):
        keep(each, "First")
    runs = work.runs
    work.open(other)
    work.undo()
    assert work.runs == runs


def test_a_kept_run_is_not_mixed_with_a_later_download_of_its_place():
    work, later = estimated(), estimated(LARGE)
    keep(work, "First")
    work.made = {stage: Made(made.value, work.inputs) for stage, made in later.made.items()}
    work.change("settings.noise", 0.1)
    kept_runs.go_back(work, work.runs[0])
    assert run_out(work).current(COUNTS).matched.on_links.shape[1] == 8
