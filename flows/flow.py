"""The refresh, as a Prefect flow. Start reading here; each task is a file in flows/steps."""

from prefect import flow

from flows.logs import PrefectHandler, logging_to
from flows.prefect_records import introduce_run
from flows.publishing import find_up_to_date
from flows.recording import recording
from flows.served import FLOW_NAME
from flows.steps.check import check, check_results
from flows.steps.download import download
from flows.steps.fit import fit, reconstruct
from flows.steps.load import load
from flows.steps.publish import publish, publish_unchanged
from flows.steps.transform import transform, transform_custom
from flows.tools import running_tools
from warehouse.releases.runs import Run
from warehouse.workspace import Workspace


@flow(name=FLOW_NAME, persist_result=False)
def refresh_workspace(workspace: str, offline: bool = False, force: bool = False) -> Run:
    """Download, load, transform, check, fit and publish a Broodline workspace.

    It waits for any other refresh of the workspace. The flow run fails if nothing was published. A
    refused file or a failed fit does not fail it: see its artifacts, or the run that it returns.

    Args:
        workspace: The folder that holds broodline.toml.
        offline: Skip the downloads, and use the copies from earlier refreshes.
        force: Build from nothing even if nothing has changed, as `broodline refresh --force` does.
    """
    folder = Workspace.at(workspace)
    with (
        logging_to(PrefectHandler()),
        recording(folder, is_attended=False) as record,
        running_tools(folder),
    ):
        run = record.run
        introduce_run(folder, run.run_id)

        build = download(folder, run.run_id, record.inputs, offline=offline, force=force)
        if not force and (current := find_up_to_date(folder, build.inputs)):
            record.run = publish_unchanged(build, current, run)
            return record.run

        loaded = load(build)
        run.notices += loaded.notices
        fitted = [reconstruct(build, name) for name in build.settings.flow_models]

        transform(build, loaded)
        if build.inputs.dbt_files:
            run.notices += transform_custom(build)

        run.notices += check(build, loaded)

        fitted += [fit(build, name) for name in loaded.analyses]
        run.notices += [notice for fits in fitted for notice in fits.notices]
        if any(one.is_on_results for one in build.settings.checks):
            run.notices += check_results(build)

        record.run = publish(build, loaded, fitted, run)
        return record.run
