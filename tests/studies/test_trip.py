import json

import numpy as np
import pandas as pd
import pytest
from helpers import problems_of, run, warned

import sizing
from benchmarks import calibrate
from models.vehicle.catalogue import CATALOGUE

CAUSES = [f"{cause}_kwh" for cause in ("inertia", "air", "rolling", "slope", "auxiliaries", "losses")]
ETA = 0.92 * 0.91 * 0.9
MASS = 1649.5
SECONDS = np.arange(601.0)


def log(speed=20.0, seconds=SECONDS, **columns):
    return pd.DataFrame({"time_s": seconds, "speed (m/s)": speed, **columns})


def one(drive, overrides=None, **keywords):
    (record,) = sizing.trip(drive, overrides=overrides, **keywords).trips.to_dict("records")
    return record


def test_the_cycles_and_the_leaf_give_the_check_values():
    # Distances are the schedules' own. Consumptions were computed by another program.
    cycles = ["wltc-3b", "udds", "hwfet", "us06"]
    trips, ideal = (sizing.trip(cycles, overrides=each).trips for each in ({}, {"battery_efficiency": 1}))
    assert trips["distance_km"].tolist() == pytest.approx([23.266, 11.990, 16.507, 12.888], abs=5e-4)
    assert trips["kwh_per_100km"][:3].tolist() == pytest.approx([15.84, 12.14, 14.09], abs=0.006)
    assert ideal["kwh_per_100km"][:3].tolist() == pytest.approx([13.61, 10.04, 12.49], abs=0.006)


def test_a_steady_climb_on_paper():
    trip = one(log(elevation_m=SECONDS), {"auxiliary_kw": 1.2})
    forces = {"air": 1.25 * 2.32 * 0.28 * 200, "slope": MASS * 9.8066 * 0.05}
    forces["rolling"] = MASS * 9.8066 * (1 - 0.05**2) ** 0.5 * 1.75e-3 * (0.0328 * 20 + 4.575)
    assert {cause: trip[f"{cause}_kwh"] * 300 for cause in forces} == pytest.approx(forces)
    assert trip["energy_kwh"] == pytest.approx(sum(forces.values()) / 300 / ETA + 0.2)
    assert sum(trip[cause] for cause in CAUSES) == pytest.approx(trip["energy_kwh"])
    assert trip["range_km"] < trip["range_without_slopes_km"] / 2


@pytest.mark.parametrize("rule", ["published", "braking-force"])
@pytest.mark.parametrize("seed", range(4))
def test_a_round_trip_over_a_hill_never_gains_energy(rule, seed):
    rng = np.random.default_rng(seed)
    speed = np.sin(np.pi * SECONDS / 600) * (12 + 4 * np.sin(SECONDS / rng.uniform(5, 30)))
    hill = rng.choice([-250, 250]) * np.sin(np.pi * speed.cumsum() / speed.sum()) + rng.normal(0, 4, 601) * (speed > 1)
    over, flat = (one(each, {"regeneration": rule}) for each in (log(speed, elevation_m=hill), log(speed)))
    assert over["energy_kwh"] > flat["energy_kwh"] > 0
    assert over["losses_kwh"] > 0
    assert over["slope_kwh"] == pytest.approx(0, abs=0.01)


def test_a_steady_descent_under_each_rule_and_with_a_full_battery():
    descent = log(elevation_m=1500 - 2 * SECONDS)
    assert one(descent)["regen_kwh"] == 0
    assert one(descent, {"regeneration": "braking-force"})["regen_over_braking"] == pytest.approx(0.95 * ETA, rel=0.01)
    assert one(descent, {"regeneration": "braking-force", "soc_initial": 0.99})["regen_kwh"] == pytest.approx(0.4)


def test_the_motor_limits_power_and_torque():
    result = sizing.trip("us06", overrides={"motor_kw": 20})
    assert result.steps["battery_kw"].max() == pytest.approx(20 / 0.91 / 0.9)
    assert warned(result, "motor cannot keep up")
    assert warned(
        sizing.trip("udds", overrides={"motor_nm": 30, "gear_ratio": 8, "wheel_radius_m": 0.3}), "cannot keep up"
    )


@pytest.mark.parametrize(("period_s", "expected"), [(310, 0), (130, 0), (17, 1), (13, 1)])
def test_aggressiveness_of_a_slow_and_a_fast_sine(period_s, expected):
    seconds = np.arange(1800.0)
    trip = one(log(15 + 3 * np.sin(2 * np.pi * seconds / period_s + 1), seconds))
    assert trip["ripple_aggressiveness"] == pytest.approx(expected, abs=0.03)


def test_a_derived_cutoff_is_the_largest_of_the_trips():
    result = sizing.trip(["udds", "hwfet"], cutoff="variance")
    assert result.cutoff_hz == result.trips["own_cutoff_hz"].max() != 0.0437


def test_trips_that_give_no_full_answer_say_why():
    assert warned(sizing.trip(log(30.0, np.arange(0, 20_000.0, 10))), "cannot finish this trip")
    assert "no movement" in problems_of(sizing.trip, log(0.0))[0]
    short = sizing.trip(log(seconds=SECONDS[:30]))
    assert warned(short, "too short to rate its driving style")
    assert short.to_dict()["trips"][0]["ripple_aggressiveness"] is None
    assert "--unit" in problems_of(sizing.trip, log().rename(columns={"speed (m/s)": "speed"}))[0]
    assert "udds" in problems_of(sizing.trip, "nedc")[0]
    assert "renault-zoe-r110" in problems_of(sizing.trip, "udds", "renault-zoe")[0]


def test_a_log_is_split_where_the_car_parks_or_charges_but_not_at_a_pause():
    starts = (0, 800, 5000, 5900)
    soc = (0.8, 0.75, 0.7, 0.9)
    pieces = [
        log(seconds=SECONDS + start, soc=level - SECONDS / 12_000) for start, level in zip(starts, soc, strict=True)
    ]
    result = sizing.trip(pd.concat(pieces).sample(frac=1, random_state=0))
    assert result.trips["distance_km"].tolist() == pytest.approx([24, 12, 12])
    assert warned(result, "1 pause in")


@pytest.mark.parametrize(("unit", "factor"), [("mph", 1 / 0.44704), ("km/h", 3.6)])
def test_positions_give_the_distance_and_show_the_unit_of_the_speed(unit, factor):
    seconds = np.random.default_rng(0).uniform(1, 9, 200).cumsum()
    track = pd.DataFrame({"time_s": seconds, "lat": 47.123456 + np.degrees(20 * seconds / 6_371_000), "lon": 8.654321})
    expected = one(log(seconds=seconds))["energy_kwh"]
    spiked = track.assign(lat=track["lat"].mask(track.index == 50, 48.0))
    assert one(spiked)["energy_kwh"] == pytest.approx(expected, rel=1e-3)
    result = sizing.trip(track.assign(speed=20 * factor))
    assert result.trips["energy_kwh"][0] == pytest.approx(expected)
    assert warned(result, f"shows it to be {unit}")


def test_gpx_epa_text_and_leafspy_and_no_private_data_in_the_reports(tmp_path):
    times = pd.date_range("2024-03-04 08:00", periods=121, freq="5s")
    north = 47.123456 + np.degrees(100 * np.arange(121) / 6_371_000)
    points = "".join(
        f'<trkpt lat="{y}" lon="8.654321"><time>{t.isoformat()}Z</time></trkpt>'
        for t, y in zip(times, north, strict=True)
    )
    (tmp_path / "a.gpx").write_text(f'<gpx version="1.1"><trk><trkseg>{points}</trkseg></trk></gpx>')
    (tmp_path / "b.txt").write_text(
        "X.TXT\tSchedule\nTest Time, secs Target Speed, mph\n" + "".join(f"{s}\t{20 / 0.44704}\n" for s in range(601))
    )
    rows = [
        f"{t:%m/%d/%Y %H:%M:%S},47 {(y - 47) * 60:.5f},8 39.25926,72,300,800000,360,30,SECRETVIN,{t.timestamp()}"
        for t, y in zip(times, north, strict=True)
    ]
    (tmp_path / "c.csv").write_text(
        "\n".join(["Date/Time,Lat,Long,Speed,Gids,SOC,Pack Volts,Pack Amps,VIN,epoch time", *rows])
    )
    result = sizing.trip([tmp_path / name for name in ("a.gpx", "b.txt", "c.csv")])
    assert result.trips["distance_km"].tolist() == pytest.approx([12] * 3)
    assert (result.trips["measured_kwh"][2], result.trips["soc_start"][2]) == pytest.approx((1.8, 0.8))
    assert sizing.inspect(tmp_path / "a.gpx").to_dict()["distance_km"] == pytest.approx(12)
    written = "".join(path.read_text(encoding="utf-8") for path in sizing.save(result, tmp_path / "out"))
    assert not any(secret in written for secret in ("SECRETVIN", "47.1234", "8.6543"))


def test_correlations_name_the_trip_that_is_farthest_from_the_line():
    drives = [log(15 + 3 * np.sin(SECONDS / 40) + size * np.sin(SECONDS / 2.3)) for size in np.linspace(0.02, 0.12, 8)]
    drives[3]["elevation_m"] = SECONDS
    result = sizing.trip(drives)
    found = result.correlations["kwh_per_100km"]
    others = result.trips.drop(3)
    assert (found["count"], found["count_without_outliers"], found["outliers"]) == (8, 7, ["table 4"])
    assert found["r_without_outliers"] == pytest.approx(
        np.corrcoef(others["ripple_aggressiveness"], others["kwh_per_100km"])[0, 1]
    )
    lives = result.trips["cycles_to_end_of_life"]
    assert lives.min() <= result.mix["cycles_to_end_of_life"] <= lives.max()
    assert result.mix == sizing.trip(drives).mix != sizing.trip(drives, seed=2).mix


def test_calibration_finds_a_known_car_and_its_file_serves_other_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    truth = {"rolling_coefficient": 2.2, "drag_coefficient": 0.33, "auxiliary_kw": 0.8}
    seconds = np.arange(7201.0)
    speed = 17 + 13 * np.sin(seconds / 170)
    soc = sizing.trip(log(speed, seconds), overrides=truth).steps["soc"]
    log(speed, seconds, soc=[0.9, *soc]).to_csv("log.csv", index=False)
    fit = json.loads(run("trip", "log.csv", "--calibrate", "--json")[1])["calibration"]
    assert {key: fit[key] for key in truth} == pytest.approx(truth, rel=0.2)
    assert abs(fit["held_out_error"]) < 0.01 < -fit["held_out_error_before"]
    assert one("udds", vehicle="vehicle.toml")["energy_kwh"] == pytest.approx(
        one("udds", truth)["energy_kwh"], rel=0.02
    )
    assert sizing.ev_life({"vehicle": {"model": "vehicle.toml"}, "trips": [{"file": "log.csv"}]}).km_per_year > 40_000
    assert "battery power" in problems_of(sizing.trip, "udds", calibrate=True)[0]


@pytest.mark.parametrize("name", ["renault-kangoo-33", "renault-zoe-r110", "byd-e5"])
def test_the_catalogue_holds_the_calibration_and_says_so(name):
    assert CATALOGUE[name].road_load == pytest.approx(calibrate.fit_road_load(name), abs=5e-4)
    assert (
        sizing.trip("udds", name, {"kerb_kg": 1500}).standing.items()
        >= {
            "drag_coefficient": "calibrated",
            "kerb_kg": "given",
            "motor_kw": "published",
            "payload_kg": "assumed",
        }.items()
    )


REAL_KM = {
    "leafspy_tripviewer.anon.csv": 143.26,
    "leafspy_20170330.anon.csv": 4.73,
    "ved_leaf_541_trip1073.anon.csv": 7.46,
}
REAL_KM |= {"gpx_visnjan_car.anon.gpx": 2.733, "epa_uddscol.txt": 11.990, "fastsim_wltc_3b.csv": 23.266}


@pytest.mark.parametrize("name", REAL_KM)
def test_real_logs(shared, name):
    path = shared / "samples/trips" / name
    assert sizing.trip(path).trips["distance_km"].sum() == pytest.approx(REAL_KM[name], rel=0.03)
    assert sizing.inspect(path).facts["distance_km"] == pytest.approx(REAL_KM[name], rel=0.03)


def test_a_real_logs_second_half_is_predicted_from_its_first(shared):
    fit = sizing.trip(shared / "samples/trips/leafspy_tripviewer.anon.csv", calibrate=True).calibration
    assert abs(fit.held_out_error) < 0.05


def test_a_setting_of_a_scenarios_trip_is_said_to_be_ignored():
    assert warned(sizing.trip("udds", repeats=3), "repeats: ignored")
    assert not warned(sizing.trip("udds", unit="mph", decimal="."), "ignored")
