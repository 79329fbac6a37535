"""What earlier builds wrote. fixtures/make wrote these files."""

import json
import shutil

import pytest

from harness import (
    CHECKOUT,
    FIXTURES,
    contents,
    needs_virtual_gpu,
    run,
    substance,
    uninterrupted,
    virtual_gpus,
)

BLOCKS = (FIXTURES / "known-samples.txt").read_text().split("$ exactq ")[1:]
KNOWN = dict(block.split("\n", 1) for block in BLOCKS)
JOBS = ["samples", "estimate", "rare"]


@pytest.mark.parametrize("line", KNOWN)
def test_known_samples(line):
    assert run(line, cwd=CHECKOUT) == KNOWN[line]


@needs_virtual_gpu
@pytest.mark.parametrize("line", KNOWN)
def test_known_samples_on_cuda(line):
    assert run(f"{line} --device cuda", virtual_gpus(), cwd=CHECKOUT) == KNOWN[line]


def numbers_apart(output):
    """An estimate, with its floats in a list of their own: another maths library may round them otherwise."""
    floats = []
    return json.loads(
        json.dumps(substance(output)), parse_float=lambda text: floats.append(float(text))
    ), floats


@pytest.mark.parametrize("name", JOBS)
def test_a_format_1_job_merges(name):
    shutil.copytree(FIXTURES / f"format-1-{name}", "job")
    shape, floats = numbers_apart(run(f"merge job --complete {'' if name == 'samples' else '--json'}"))
    kept_shape, kept_floats = numbers_apart(contents("job")["result"].decode())
    assert shape == kept_shape
    assert floats == pytest.approx(kept_floats, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", JOBS)
def test_a_format_1_job_extends(name):
    """Its records must be what this build would compute, or a resume would mix two kinds."""
    shutil.copytree(FIXTURES / f"format-1-{name}", "job")
    kept = contents("job")
    manifest = json.loads(kept["manifest.json"])
    assert manifest["exactq_job_format"] == 1
    with open("model.toml", "w") as model:
        model.write(manifest["model"])
    line = f"{kept['command'].decode().strip()} -n 100"

    extended = run(f"{line} --job job")
    assert contents("job")["records.bin"].startswith(kept["records.bin"])
    # The same manifest with no records, so that a later pilot's choices do not matter.
    shutil.copytree("job", "fresh", ignore=shutil.ignore_patterns("records.bin"))
    assert substance(extended) == uninterrupted(f"{line} --job fresh")
