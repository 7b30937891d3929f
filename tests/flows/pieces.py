"""Work that misbehaves on request."""

import os
import time


def act(order):
    if order == "hang":
        time.sleep(600)
    if order == "die":
        os._exit(9)
    return 1 / order


def get_process_id(_):
    return os.getpid()


def run_dbt_tests(request):
    """Run `dbt test` on a folder's database, and return each test's status."""
    from flows.transforming.invoke import invoke_dbt
    from flows.transforming.marts import parse_project

    folder, scratch, arguments = request
    manifest = parse_project(scratch)
    outcome = invoke_dbt(["test", *arguments], beside=folder, scratch=scratch, manifest=manifest)
    return {one.node.unique_id: str(one.status) for one in outcome.result}
