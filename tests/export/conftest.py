import pytest

from tests.support.exported import Hosted


@pytest.fixture
def host(exported):
    hosted = []

    def make(folder=exported, **options):
        hosted.append(Hosted(folder, **options))
        return hosted[-1]

    yield make
    for one in hosted:
        one.plugin.stop()
        one.plugin.close()
