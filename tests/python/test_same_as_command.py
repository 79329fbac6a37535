"""Each function gives what the command gives for the same flags."""

import io
import os
import re
import subprocess
import sys

import numpy as np
import pandas
import pytest

import exactq
from support import EXAMPLES, SWITCH, command, command_json, without_times

MODELS = ["packet-switch", "tandem", "two-classes", "web-service"]


def command_rows(*arguments):
    return pandas.read_csv(io.StringIO(command("sample", *arguments).stdout))


@pytest.mark.parametrize("name", MODELS)
def test_samples(name):
    path = EXAMPLES / f"{name}.toml"
    model = exactq.load(path)
    expected = command_rows(path, "-n", 300, "--seed", 7)
    assert model.columns == list(expected.columns)
    np.testing.assert_array_equal(exactq.sample(model, 300, seed=7), expected)


@pytest.mark.parametrize("model", [SWITCH, exactq.load(SWITCH)], ids=["path", "model"])
def test_keywords_are_the_flags(model):
    seed = 2**64 - 1
    flags = f"-n 1e2 --seed {seed} --first 50 --method gap-free --threads 1 --device cpu --max-memory 1GB"
    expected = command_rows(SWITCH, *flags.split(), "--set", "customers=9", "--set", "fabric.rate=0.5")
    runs = []
    rows = exactq.sample(
        model,
        1e2,
        seed=seed,
        first=np.int64(50),
        method="gap-free",
        threads=1,
        device="cpu",
        max_memory="1GB",
        set={"customers": 9, "fabric.rate": np.float64(0.5)},
        started=runs.append,
    )
    np.testing.assert_array_equal(rows, expected)
    assert [(run.method, run.device, run.seed) for run in runs] == [("gap-free", "cpu", seed)]


@pytest.mark.parametrize("name", MODELS)
def test_estimate(name):
    path = EXAMPLES / f"{name}.toml"
    column = exactq.load(path).columns[0]
    flags = ["-n", 200, "--seed", 3, "--window", 64, "--confidence", 0.9, "--distributions"]
    flags += ["--prob", f"{column} > 1", "--mean", f"2 * {column}"]
    result = exactq.estimate(
        path,
        200,
        seed=3,
        window=64,
        confidence=0.9,
        distributions=True,
        prob=f"{column} > 1",
        mean=[f"2 * {column}"],
    )
    assert without_times(result.to_dict()) == command_json("estimate", path, *flags)

    csv = command("estimate", path, *flags, "--format", "csv").stdout
    assert result.to_csv() == csv
    table = pandas.read_csv(
        io.StringIO(csv), keep_default_na=False, na_values={key: [""] for key in ("value", "low", "high")}
    )
    pandas.testing.assert_frame_equal(result.to_pandas().replace(np.inf, np.nan), table, check_dtype=False)


def test_rare_estimate_to_a_precision():
    path = EXAMPLES / "tandem.toml"
    result = exactq.estimate(path, rel_error=0.5, time=100, rare=True, prob="second >= 6", seed=1)
    flags = ["--rel-error", 0.5, "--time", 100, "--rare", "--prob", "second >= 6", "--seed", 1]
    assert without_times(result.to_dict()) == command_json("estimate", path, *flags)
    assert result.stopped_by == "relative_error"


@pytest.mark.parametrize("values", ["4:12:4", range(4, 13, 4), np.array([4, 8, 12])])
def test_sweep(values):
    result = exactq.sweep(SWITCH, "customers", values, 50, seed=2, window=0)
    flags = ["--sweep", "customers=4,8,12", "-n", 50, "--seed", 2, "--window", 0]
    assert without_times(result.to_dict()) == command_json("estimate", SWITCH, *flags)
    table = result.to_pandas()
    totals = table[table.metric == "length"].groupby("customers").value.sum()
    assert totals.to_dict() == pytest.approx({4: 4, 8: 8, 12: 12})


def test_inspect_coupling_and_devices():
    assert f"{exactq.inspect(SWITCH)}\n" == command("inspect", SWITCH).stdout
    assert exactq.coupling(SWITCH, 8, seed=1).to_dict() == command_json(
        "coupling", SWITCH, "-n", 8, "--seed", 1
    )
    assert exactq.devices().to_dict() == command_json("devices")


def test_check_needs_a_gpu():
    with pytest.raises(exactq.InputError, match="name a GPU"):
        exactq.check(device="cpu")


@pytest.mark.skipif("EXACTQ_VGPU_LIBRARY" not in os.environ, reason="this build has no CUDA")
def test_check_and_an_exit_while_a_gpu_works():
    script = f"""
import exactq
report = exactq.check(seed=2)
print(report.passed, report.seed, len(report.to_pandas()) == len(report.results) > 20, report.devices[1].id)
print(exactq.estimate({str(SWITCH)!r}, time=1.2, window=16).stopped_by)
"""
    settings = {"EXACTQ_VGPU_DEVICES": "t4", "LD_PRELOAD": os.environ["EXACTQ_VGPU_LIBRARY"]}
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout.split()) == (0, ["True", "2", "True", "cuda:0", "time"]), done.stderr


def test_pictures(tmp_path):
    plot = tmp_path / "plot.svg"
    command("estimate", SWITCH, "-n", 50, "--seed", 1, "--window", 0, "--plot", plot)
    assert exactq.estimate(SWITCH, 50, seed=1, window=0, distributions=True).to_svg() == plot.read_text()
    command("diagram", SWITCH, "--set", "customers=5", "--after", 9, "--seed", 4, "-o", plot)
    assert exactq.draw_diagram(SWITCH, set={"customers": 5}, after=9, seed=4) == plot.read_text()


def test_jobs_of_either_merge(tmp_path):
    command("sample", SWITCH, "-n", 40, "--seed", 5, "--job", tmp_path / "a")
    exactq.sample(SWITCH, 60, seed=5, first=40, job=tmp_path / "b")
    merged = exactq.merge(tmp_path / "b", tmp_path / "a")
    np.testing.assert_array_equal(merged, exactq.sample(SWITCH, 100, seed=5))


def test_merged_estimate_reports_its_gaps(tmp_path):
    folders = [tmp_path / "a", tmp_path / "b"]
    for folder, first in zip(folders, (0, 50), strict=True):
        exactq.estimate(SWITCH, 30, seed=5, first=first, window=0, job=folder)
    with pytest.warns(exactq.ExactqWarning):
        merged = exactq.merge(*folders, confidence=0.8)
    assert merged.gaps == [range(30, 50)]
    assert without_times(merged.to_dict()) == command_json("merge", *folders, "--confidence", 0.8)


@pytest.mark.parametrize(
    ("keywords", "flags", "error", "code"),
    [
        ({"set": {"customers": 999}}, ["--set", "customers=999"], exactq.InputError, 2),
        ({"method": "envelope"}, ["--method", "envelope"], exactq.InputError, 2),
        ({"max_steps": 2}, ["--max-steps", 2], exactq.LimitError, 3),
        ({"device": "cuda:99"}, ["--device", "cuda:99"], exactq.SystemFailure, 1),
    ],
)
def test_errors_carry_the_message(keywords, flags, error, code):
    with pytest.raises(error) as raised:
        exactq.sample(SWITCH, 1, seed=1, **keywords)
    failed = command("sample", SWITCH, "-n", 1, "--seed", 1, *flags, check=False)
    assert failed.returncode == code
    assert "--" not in str(raised.value)
    message = re.sub(
        "`(set|method|max_steps|device)`", lambda name: f"--{name[1].replace('_', '-')}", str(raised.value)
    )
    assert failed.stderr.endswith(f": {message}\n")


def test_version():
    assert exactq.__version__ in command("--version").stdout.split()
