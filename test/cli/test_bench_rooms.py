from multinash_ros.bench import rooms


def test_the_rooms_benchmark_drives_through_its_building(tmp_path, monkeypatch):
    monkeypatch.setattr(rooms, "SECONDS", 3.0)
    building = {"map": rooms._save_map(rooms.building(25.0), tmp_path)}
    file = rooms._save_scenario([17.5, 18.75], building, {}, tmp_path)
    row = rooms._measure(file)
    assert 27 < float(row["route m"]) < 34  # to the next wing by either end of the corridor, and not through the rooms
    assert 0.5 < float(row["driven m"]) < 3 * 0.31
