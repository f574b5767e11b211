from axes.handlers.proxy import AxesProxyHandler
from celery import shared_task
from django.core.management import call_command

DAYS_LOGINS_ARE_LOGGED = 90


@shared_task(name="core.tidy")
def tidy() -> None:
    """Drops ended sessions and the old part of the log of logins, which would otherwise grow for ever."""
    call_command("clearsessions", skip_checks=True)
    AxesProxyHandler.reset_logs(age_days=DAYS_LOGINS_ARE_LOGGED)
