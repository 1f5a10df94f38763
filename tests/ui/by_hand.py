"""Small studies, and a pool whose jobs move only when a test says so."""

from codecore.core.errors import CodeError, DownloadError
from codecore.core.files import InputFile
from codecore.core.progress import silent
from codecore.estimation.settings import EstimateSettings
from codecore.pipeline.execution.jobs import Job
from codecore.pipeline.inputs import Download, Inputs, Upload
from codecore.pipeline.stages.estimate import RESULT
from codecore.pipeline.stages.network import NETWORK
from codecore.ui.state.workspace import Workspace
from codecore.zones.edits import ZoneEdit

BUSY = Download("Elsewhere")
RENAMED = (ZoneEdit("rename", "1", name="Harbour"),)


def ring_of(size):
    links = [(n + 1, (n + step) % size + 1) for n in range(size) for step in (1, -1)]
    head = f"<NUMBER OF ZONES> {size}\n<NUMBER OF NODES> {size}\n<FIRST THRU NODE> 1\n"
    head += f"<NUMBER OF LINKS> {len(links)}\n<END OF METADATA>\n"
    head += "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
    rows = "".join(f"{tail} {to} 1800 2 {tail} 0.15 4 0 0 1 ;\n" for tail, to in links)
    return Upload((InputFile(f"ring{size}_net.tntp", (head + rows).encode()),))


def counts_of(first):
    rows = f"site_id,from_node,to_node,count\nA,1,2,{first}\nB,2,3,300\n"
    return InputFile(f"counts{first}.csv", rows.encode())


SMALL, LARGE = ring_of(4), ring_of(6)
CUT = Upload((InputFile("cut.osm", b'<?xml version="1.0"?><osm version="0.6"><node id="1" la'),))
ZONES_OF_LARGE = InputFile("zones.csv", b"zone_id,node_id\n1,5\n2,6\n")
QUICK = EstimateSettings(method="l2", holdout=False)


class PoolByHand:
    """Runs the real stages in this process, but refuses every download."""

    def __init__(self):
        self.jobs = {}

    def submit(self, task, plan, known, inputs, shared=()):
        job = Job(b"", b"")
        is_refused = NETWORK in plan and isinstance(inputs.source, Download)
        values = task(plan, dict(known), inputs, silent, longest_pause=0)
        self.jobs[job] = None if is_refused else values
        return job

    def cancel(self, job):
        self.jobs.pop(job, None)
        job.ended.set()

    def jobs_ahead(self, job):
        return 0

    def step(self, job, error=None):
        """Make one more stage, or end the job."""
        try:
            if job not in self.jobs:
                return
            if error or self.jobs[job] is None:
                raise error or DownloadError("The server is busy.")
            job.outputs.append(next(self.jobs[job]))
        except (StopIteration, CodeError) as end:
            job.error = end if isinstance(end, CodeError) else None
            self.cancel(job)


def run_out(work):
    while work.running:
        work.pool.step(work.running.job)
        work.advance()
    return work


def estimated(source=SMALL, **inputs):
    given = {"counts_file": counts_of(500), "settings": QUICK, "zone_edits": RENAMED} | inputs
    work = Workspace(PoolByHand(), Inputs(source=source, **given))
    work.request(RESULT)
    assert run_out(work).is_current(RESULT)
    return work
