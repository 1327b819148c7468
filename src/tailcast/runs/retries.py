"""When a request that failed is worth making again."""

from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

TIMEOUT_SECONDS = (10, 60)  # to connect; with no byte arriving
WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)
_LONGEST_WAIT_SECONDS = 900


class Failed(Exception):
    def __init__(self, reason: str, may_pass: bool) -> None:
        super().__init__(reason)
        self.may_pass = may_pass


class PoliteRetry(Retry):
    """Keeps to Retry-After, and gives up rather than wait for hours in silence."""

    def parse_retry_after(self, retry_after: str) -> float:
        try:
            seconds = super().parse_retry_after(retry_after)
        except InvalidHeader:
            return 0
        if seconds > _LONGEST_WAIT_SECONDS:
            raise Failed(f"the server asks for a pause (Retry-After: {retry_after})", False)
        return seconds
