import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection
from kombu.exceptions import OperationalError

from eegportal.environment.redis_url import broker_url
from tests import services


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    server = services.Redis(services.certificate(tmp_path_factory.mktemp("tls")))
    yield server
    server.stop()


def answers(url):
    with Connection(broker_url(url)) as connection:
        return connection.ensure_connection(max_retries=0).default_channel.client.ping()


def test_a_private_authority_can_be_named(secure):
    assert answers(secure.url)


def test_a_certificate_from_an_unknown_authority_is_refused(secure):
    with pytest.raises(OperationalError, match="certificate verify failed"):
        answers(f"rediss://127.0.0.1:{secure.port}/0")


def test_a_certificate_for_another_host_is_refused(secure):
    with pytest.raises(OperationalError, match="not valid for 'localhost'"):
        answers(secure.url.replace("127.0.0.1", "localhost"))


@pytest.mark.parametrize("word", ["none", "CERT_NONE"])
def test_verifying_can_be_turned_off_in_so_many_words(secure, word):
    assert answers(f"rediss://127.0.0.1:{secure.port}/0?ssl_cert_reqs={word}")


@pytest.mark.parametrize(
    "url", ["redis://redis", "redis://:a%2Fb@[::1]:6379/2", "redis+socket:///run/redis.sock"]
)
def test_a_plain_address_is_kept(url):
    assert broker_url(url) == url


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("redis:6379", "must look like"),
        ("http://:hush@redis", "must look like"),
        ("redis://", "must look like"),
        ("redis://[::1", "must look like"),
        ("redis://:hush@redis:port/0", "must look like"),
        ("redis://:hush@redis/first", "must look like"),
        ("redis://user:hush/hush@redis/0", "percent-encoded"),
        ("redis://:hush;hush@redis/0", "percent-encoded"),
        ("redis://:hush@redis/0?colour=red", "“colour”"),
        ("redis://redis/0?ssl_cert_reqs=required", "needs rediss://"),
        ("rediss://redis/0?ssl_cert_reqs=requierd", "must be required or"),
        ("rediss://redis/0?ssl_ca_certs=missing.pem", "“missing.pem”"),
    ],
)
def test_a_malformed_address_is_refused_without_showing_its_password(url, cause):
    with pytest.raises(ImproperlyConfigured, match="REDIS_URL") as caught:
        broker_url(url)
    assert cause in str(caught.value)
    assert "hush" not in str(caught.value)
