"""`broodline alert`."""

from flows.alerts import Event, deliver
from warehouse.errors import BroodlineError
from warehouse.settings.load import load_settings
from warehouse.wording import printable
from warehouse.workspace import SETTINGS_FILE, Workspace


def send_test_alert(workspace: Workspace) -> int:
    """Send a test alert, print what each receiver answered, and return 1 if any failed, or else 0.

    Raises `BroodlineError` if the settings cannot be used, or name no receiver.
    """
    alerts = load_settings(workspace).alerts
    lines = ["This is a test, sent by `broodline alert`. Nothing is wrong."]
    if not (deliveries := deliver(workspace, alerts, Event.TEST, lines)):
        raise BroodlineError(
            f"{SETTINGS_FILE} names nobody to alert. Set `webhook` or `command` under [alerts]."
        )
    for delivery in deliveries:
        outcome = "was sent" if delivery.is_sent else "failed"
        print(printable(f"The alert's {delivery.receiver} {outcome}: {delivery.answer}."))
    return int(not all(delivery.is_sent for delivery in deliveries))
