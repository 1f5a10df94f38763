def finish(work):
    """Wait for all that a workspace has been asked to make."""
    while work.running:
        assert work.running.job.ended.wait(180)
        work.advance()
    return work
