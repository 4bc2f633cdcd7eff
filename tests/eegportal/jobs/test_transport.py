from kombu import Connection

from eegportal.jobs.transport import Transport


def test_a_torn_message_is_passed_over(tmp_path):
    (tmp_path / "0_torn.jobs.msg").touch()
    folders = {"data_folder_in": str(tmp_path), "data_folder_out": str(tmp_path)}
    with Connection(transport=Transport, transport_options=folders) as connection:
        jobs = connection.SimpleQueue("jobs", no_ack=True)
        jobs.put("whole")
        assert jobs.get_nowait().payload == "whole"
    assert not list(tmp_path.iterdir())
