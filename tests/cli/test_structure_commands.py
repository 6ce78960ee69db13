import json

import pytest


@pytest.mark.parametrize(
    ("line", "part", "value"),
    [
        (
            "potential --flow-start-m3s 1 --flow-end-m3s 1,4 --drop-m 30 --length-km 2",
            "power_kw",
            353.16,
        ),
        ("basin-cost --concrete-m3 200 --country Kyrgyzstan", "cost_usd", 93_800),
        ("winter-intake --h-rel 0.3 --flow-m3s 1.6", "gate_m3s", 1.6),
        ("penstock --head-m 80 --flow-m3s 1 --length-m 9", "min_closure_s", None),
        ("pipes --head-m 63.4 --flow-m3s 1 --length-m 1960 --surge-ratio 0.5", "sdr", 11),
    ],
)
def test_commands(run, line, part, value):
    assert json.loads(run(f"{line} --format json").out)[0][part] == pytest.approx(value)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("potential --flow-start-m3s 1 --flow-end-m3s 1 --drop-m 30 --length-km 0", "length_km=0"),
        ("basin-cost --concrete-m3 200", "Give one of"),
        ("basin-cost --concrete-m3 200 --country Ukraine", "Kazakhstan"),
        ("basin-cost --concrete-m3 -2 --country Georgia", "concrete_m3=-2"),
        ("winter-intake --h-rel 0.5 --a-rel 0.1", "0 to 0.4"),
        ("pipes --head-m 10 --flow-m3s 0 --length-m 10", "flow_m3s=0"),
    ],
)
def test_bad_input(run, line, message):
    result = run(line)
    assert result.status == 2
    assert message in result.err
