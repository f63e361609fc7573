import pytest

from qapnet.service.replica.cores import quotas
from qapnet.service.replica.settings import (
    SettingsError,
    configured_host,
    configured_port,
    load_settings,
)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, []),
        ({"cpu.max": "max 100000"}, []),
        ({"cpu.max": "150000 100000"}, [1.5]),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, []),
        (
            {"cpu,cpuacct/cpu.cfs_quota_us": "300000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
            [3],
        ),
        ({"pod/app/cpu.max": "max 100000", "pod/cpu.max": "50000 100000"}, [0.5]),
    ],
)
def test_cgroup_quotas(tmp_path, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {
        "proc/self/cgroup": "0::/pod/app"
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert sorted(set(quotas(tmp_path))) == expected


def test_the_queue_follows_the_cores(monkeypatch):
    monkeypatch.setenv("QAPNET_CORES", "3")
    monkeypatch.setenv("QAPNET_API_KEYS", "")
    assert (load_settings().queue_places, load_settings().api_keys) == (12, [])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CORES", "0"),
        ("MAX_BODY_MB", "lots"),
        ("QUEUE_TIMEOUT_S", "nan"),
        ("API_KEYS", "s3cret,"),
        ("CORS_ORIGINS", "plant"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"QAPNET_{name}", value)
    with pytest.raises(SettingsError, match=f"QAPNET_{name}: ") as error:
        load_settings()
    assert "s3cret" not in str(error.value)


@pytest.mark.parametrize(
    ("own", "general", "port"),
    [("", "", 8000), ("", "81", 81), ("82", "81", 82), ("tcp://10.0.0.7:80", "", 8000)],
)
def test_the_port_comes_from_either_variable(monkeypatch, own, general, port):
    monkeypatch.setenv("QAPNET_PORT", own)
    monkeypatch.setenv("PORT", general)
    assert configured_port() == port


def test_a_bad_port_is_named_and_troubles_nothing_else(monkeypatch):
    monkeypatch.setenv("PORT", "65536")
    monkeypatch.setenv("QAPNET_HOST", "[::1]")
    with pytest.raises(SettingsError, match=r"^PORT: "):
        configured_port()
    assert (configured_host(), load_settings().max_locations) == ("::1", 2048)
