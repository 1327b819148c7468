from tests.reading_fixtures import *  # noqa: F403
