"""--job: resuming, extending, refusals and damage."""

import json
import os
from pathlib import Path

import pytest

from harness import (
    SWITCH,
    TANDEM,
    WORK,
    attempt,
    contents,
    held,
    records,
    refusal,
    report,
    run,
    started,
    substance,
    uninterrupted,
    wait_until,
    whole,
)

SAMPLE = f"sample {SWITCH} -n 50"
ESTIMATE = f"estimate {SWITCH} -n 50 --window 16"


@pytest.mark.parametrize("name", WORK)
def test_a_job_extends_and_then_does_no_work(name):
    line, _ = WORK[name]
    run(f"{line} -n 77 --job job")
    begun = contents("job")["records.bin"]
    assert substance(run(f"{whole(name)} --job job")) == uninterrupted(whole(name))
    finished = contents("job")
    assert finished["records.bin"].startswith(begun)
    # No sample could be drawn within one step.
    assert substance(run(f"{whole(name)} --job job --max-steps 1")) == uninterrupted(whole(name))
    assert substance(run(f"{line} -n 50 --job job")) == uninterrupted(f"{line} -n 50")
    assert contents("job") == finished


def test_a_time_budget_adds_to_what_a_job_holds():
    line = f"{WORK['estimate'][0]} --job job"
    run(f"{line} -n 500")
    found = substance(run(f"{line} --time 0.1"))
    assert found["samples"] == held("job") >= 500
    assert found | {"stopped_by": "samples"} == uninterrupted(f"{WORK['estimate'][0]} -n {held('job')}")


def test_a_job_remembers_its_seed_method_and_window():
    first = report(f"estimate {TANDEM} -n 20 --method dominated --window 48 --job job")
    assert substance(run(f"estimate {TANDEM} -n 60 --job job --json")) == uninterrupted(
        f"estimate {TANDEM} -n 60 --method dominated --window 48 --seed {first['seed']} --json"
    )


def test_what_does_not_fix_the_samples_may_change():
    run(f"{ESTIMATE} --seed 1 --job job --method diagram")
    rewritten = "# The same model.\n" + run(f"convert {SWITCH}")
    flags = "-n 90 --window 16 --seed 1 --confidence 0.5 --json"
    resumed = run(f"estimate - {flags} --job job --method gap-free --threads 3", stdin=rewritten)
    assert substance(resumed) == uninterrupted(f"estimate {SWITCH} {flags}")


@pytest.mark.parametrize(
    ("begun", "other", "words"),
    [
        (f"{SAMPLE} --seed 1", f"{SAMPLE} --seed 2", "seed 1, not 2"),
        (SAMPLE, f"{SAMPLE} --set fabric.rate=3.0000001", "another model"),
        (SAMPLE, f"{SAMPLE} --first 5", "--first 0, not 5"),
        (SAMPLE, ESTIMATE, "samples, not an estimate"),
        (ESTIMATE, SAMPLE, "an estimate, not samples"),
        (f"{ESTIMATE} --prob 'port1 > 1'", f"{ESTIMATE} --prob 'port1 > 2'", "of 'port1 > 1', not"),
        (ESTIMATE, f"{ESTIMATE} --distributions", "--distributions"),
        (ESTIMATE, f"{ESTIMATE} --window 999", "a window of 16 events, not 999"),
        (f"sample {TANDEM} -n 5 --method envelope", f"sample {TANDEM} -n 5 --method dominated", "envelope"),
        (SAMPLE, f"{SAMPLE} -o job/records.bin", "part of the job"),
    ],
)
def test_other_work_is_refused(begun, other, words):
    run(f"{begun} --job job")
    before = contents("job")
    assert words in refusal(f"{other} --job job")
    assert contents("job") == before


def test_a_second_process_is_refused():
    with started(f"{SAMPLE} -n 1e12 --threads 1 --job job -o out.csv") as process:
        wait_until(lambda: held("job") > 0)
        assert "another process" in refusal(f"{SAMPLE} --job job")
        assert process.poll() is None


def test_an_output_may_lie_in_a_new_job():
    run(f"{SAMPLE} --seed 1 --job runs/a/ -o runs/a/samples.csv")
    assert Path("runs/a/samples.csv").read_text() == run(f"{SAMPLE} --seed 1")


def test_a_sweep_keeps_a_job_for_each_point():
    first = report(f"{ESTIMATE} --sweep customers=4,8 --job job")["points"]
    second = report(f"{ESTIMATE} --sweep customers=2,4,8 --job job")["points"]
    assert sorted(os.listdir("job")) == ["customers=2", "customers=4", "customers=8"]
    assert {point["seed"] for point in second} == {first[0]["seed"]}
    assert [point["queues"] for point in second[1:]] == [point["queues"] for point in first]


def flipped(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


DAMAGE = {
    "torn payload": lambda data, found: data[:-9],
    "torn header": lambda data, found: data[: found[-1].offset + 11],
    "zeros after a power cut": lambda data, found: data[: found[-1].offset] + bytes(500),
    "a bit of a count": lambda data, found: flipped(data, found[1].offset + 16),
    "a bit of a size": lambda data, found: flipped(data, found[1].offset + 30),
    "a bit of a payload": lambda data, found: flipped(data, found[1].offset + 41),
}


@pytest.mark.parametrize("name", ["samples", "estimate"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_found_and_only_that_is_redone(name, damage):
    line = f"{WORK[name][0]} -n 300"
    run(f"{line} --job job")
    path, found = Path("job/records.bin"), records("job")
    path.write_bytes(DAMAGE[damage](path.read_bytes(), found))
    lost = found[1] if damage.startswith("a bit") else found[-1]
    assert f"{300 - lost.count} samples, not 300" in refusal("merge job -n 300")

    done = attempt(f"{line} --job job")
    assert "damaged" in done.stderr
    assert substance(done.stdout) == uninterrupted(line)
    assert substance(run(f"{line} --job job --max-steps 1")) == uninterrupted(line)


def test_repeated_and_foreign_records_are_never_summed():
    line = f"{WORK['estimate'][0]} -n 300"
    run(f"{line} -n 100 --job job")
    run(f"{line} --seed 99 --job other")
    Path("job/records.bin").write_bytes(2 * contents("job")["records.bin"] + contents("other")["records.bin"])
    assert substance(run(f"{line} --job job")) == uninterrupted(line)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": 2}, "is damaged"),
        ({"exactq_job_format": 4}, "exactq_job_format 4"),
        ({"stream_version": 2}, "stream_version 2"),
        (None, "has records and no manifest.json"),
    ],
)
def test_a_changed_manifest_is_refused(change, words):
    run(f"{SAMPLE} --seed 1 --job job")
    path = Path("job/manifest.json")
    if change:
        path.write_text(json.dumps(json.loads(path.read_text()) | change))
    else:
        path.unlink()
    before = contents("job")
    assert words in refusal(f"{SAMPLE} --job job")
    assert contents("job") == before


def test_another_programs_folder_is_left_alone():
    Path("manifest.json").write_text('{"name": "a web page"}')
    assert "not an exactq manifest" in refusal(f"{SAMPLE} --job .")
    assert os.listdir() == ["manifest.json"]
